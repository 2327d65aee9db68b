package store

import (
	"context"
	"fmt"
	"time"

	"github.com/google/uuid"
)

// Checklist is a named group of a card's items.
type Checklist struct {
	ID        uuid.UUID `json:"id" format:"uuid"`
	BoardID   uuid.UUID `json:"board_id" format:"uuid"`
	CardID    uuid.UUID `json:"card_id" format:"uuid"`
	Title     string    `json:"title"`
	Position  string    `json:"position" doc:"Order is by position, compared bytewise, then by id."`
	Version   int64     `json:"version"`
	CreatedAt time.Time `json:"created_at"`
	UpdatedAt time.Time `json:"updated_at"`
}

// ChecklistItem is one line of a checklist.
type ChecklistItem struct {
	ID          uuid.UUID `json:"id" format:"uuid"`
	BoardID     uuid.UUID `json:"board_id" format:"uuid"`
	CardID      uuid.UUID `json:"card_id" format:"uuid"`
	ChecklistID uuid.UUID `json:"checklist_id" format:"uuid"`
	Title       string    `json:"title"`
	Done        bool      `json:"done"`
	Position    string    `json:"position" doc:"Order is by position, compared bytewise, then by id."`
	Version     int64     `json:"version"`
	CreatedAt   time.Time `json:"created_at"`
	UpdatedAt   time.Time `json:"updated_at"`
}

const (
	checklistColumns = `id, board_id, card_id, title, position, version, created_at, updated_at`
	itemColumns      = `id, board_id, card_id, checklist_id, title, done, position, version, created_at, updated_at`
)

// A card's checklists are read whole, so they are bounded.
const (
	maxChecklists = 100
	maxItems      = 2000
)

// Checklists is all the checklists of a card, and all their items, each in order.
type Checklists struct {
	Checklists []Checklist     `json:"checklists"`
	Items      []ChecklistItem `json:"items"`
}

// NewChecklist is what a checklist is made from.
type NewChecklist struct {
	ID    *uuid.UUID `json:"id,omitempty" format:"uuid"`
	Title Title      `json:"title"`
}

// ChecklistChange holds the fields to change.
type ChecklistChange struct {
	Title *Title `json:"title,omitempty"`
}

// NewItem is what a checklist's item is made from.
type NewItem struct {
	ID    *uuid.UUID `json:"id,omitempty" format:"uuid"`
	Title Title      `json:"title"`
	Done  bool       `json:"done,omitempty"`
}

// ItemChange holds the fields to change.
type ItemChange struct {
	Title *Title `json:"title,omitempty"`
	Done  *bool  `json:"done,omitempty"`
}

// ItemMove is where an item goes.
type ItemMove struct {
	ChecklistID uuid.UUID  `json:"checklist_id" format:"uuid" doc:"A checklist of the same card."`
	AfterID     *uuid.UUID `json:"after_id,omitempty" format:"uuid" nullable:"true" doc:"The item to follow. Null means first."`
}

// cardOfChecklist is the card of the checklist @parent.
const cardOfChecklist = `(SELECT card_id FROM checklists WHERE org_id = @org AND id = @parent)`

func checklistsOf(card uuid.UUID) run {
	return run{table: "checklists", member: `card_id = @parent`, parent: card, card: `@parent`}
}

func checklistsBeside(checklist uuid.UUID) run {
	return run{table: "checklists", member: `card_id = ` + cardOfChecklist, parent: checklist, card: cardOfChecklist}
}

func itemsOf(checklist uuid.UUID) run {
	return run{
		table: "checklist_items", member: `card_id = ` + cardOfChecklist + ` AND checklist_id = @parent`,
		parent: checklist, card: cardOfChecklist,
	}
}

// lockCardOf comes before a write that recounts a card. Moving or deleting a card locks it
// and then its contents, and the other order would deadlock with that.
func lockCardOf(table string, id uuid.UUID) statement {
	return run{parent: id, card: `(SELECT card_id FROM ` + table + ` WHERE org_id = @org AND id = @parent)`}.lock()
}

// placeOnCard is placeLast for a run whose card may hold only so many of its kind.
func (t Tenant) placeOnCard(ctx context.Context, r run, id uuid.UUID, most int, kind string) (string, error) {
	position, err := t.placeLast(ctx, r, id)
	if err != nil {
		return "", err
	}
	var held int
	err = t.read(ctx, one(&held, `SELECT count(*) FROM `+r.table+` WHERE org_id = @org AND card_id = `+r.card, args{"parent": r.parent}))
	if held >= most {
		return "", conflict("card_full", fmt.Sprintf("A card holds at most %d %s.", most, kind))
	}
	return position, err
}

// Checklists reads the checklists of a card.
func (t Tenant) Checklists(ctx context.Context, card uuid.UUID) (c Checklists, err error) {
	const ofCard = ` WHERE org_id = @org AND card_id = @card ORDER BY position, id`
	a := args{"card": card}
	err = t.readAtOnce(ctx,
		some(`SELECT FROM cards WHERE org_id = @org AND id = @card`, a),
		all(&c.Checklists, `SELECT `+checklistColumns+` FROM checklists`+ofCard, a),
		all(&c.Items, `SELECT `+itemColumns+` FROM checklist_items`+ofCard, a))
	return c, err
}

// CreateChecklist adds an empty checklist after a card's others.
func (t Tenant) CreateChecklist(ctx context.Context, card uuid.UUID, n NewChecklist) (checklist Checklist, err error) {
	id := idOrNew(n.ID)
	err = t.Transact(ctx, func(ctx context.Context) error {
		position, err := t.placeOnCard(ctx, checklistsOf(card), id, maxChecklists, "checklists")
		if err != nil {
			return err
		}
		return t.write(ctx, one(&checklist, `
			INSERT INTO checklists (org_id, id, board_id, card_id, title, position)
			SELECT org_id, @id, board_id, id, @title, @position FROM cards WHERE org_id = @org AND id = @card
			RETURNING `+checklistColumns,
			args{"id": id, "card": card, "title": n.Title, "position": position}))
	})
	return checklist, err
}

// UpdateChecklist changes the fields that are set.
func (t Tenant) UpdateChecklist(ctx context.Context, id uuid.UUID, c ChecklistChange, expect Versions) (checklist Checklist, err error) {
	err = t.write(ctx, one(&checklist, `
		UPDATE checklists SET title = coalesce(@title, title), version = expect_version(version, @expect)
		WHERE org_id = @org AND id = @id RETURNING `+checklistColumns,
		args{"id": id, "title": c.Title, "expect": expect}))
	return checklist, err
}

// MoveChecklist puts a checklist after another of its card, or first.
func (t Tenant) MoveChecklist(ctx context.Context, id uuid.UUID, after *uuid.UUID, expect Versions) (checklist Checklist, err error) {
	err = t.Transact(ctx, func(ctx context.Context) error {
		position, err := t.placeAfter(ctx, checklistsBeside(id), id, after)
		if err != nil {
			return err
		}
		return t.write(ctx, one(&checklist, `
			UPDATE checklists SET position = @position, version = expect_version(version, @expect)
			WHERE org_id = @org AND id = @id RETURNING `+checklistColumns,
			args{"id": id, "position": position, "expect": expect}))
	})
	return checklist, err
}

// DeleteChecklist deletes a checklist with its items.
func (t Tenant) DeleteChecklist(ctx context.Context, id uuid.UUID, expect Versions) error {
	return t.write(ctx, lockCardOf("checklists", id),
		some(`DELETE FROM checklists WHERE org_id = @org AND id = @id RETURNING expect_version(version, @expect)`,
			args{"id": id, "expect": expect}))
}

// CreateItem adds an item at the end of a checklist.
func (t Tenant) CreateItem(ctx context.Context, checklist uuid.UUID, n NewItem) (item ChecklistItem, err error) {
	id := idOrNew(n.ID)
	err = t.Transact(ctx, func(ctx context.Context) error {
		position, err := t.placeOnCard(ctx, itemsOf(checklist), id, maxItems, "checklist items")
		if err != nil {
			return err
		}
		return t.write(ctx, one(&item, `
			INSERT INTO checklist_items (org_id, id, board_id, card_id, checklist_id, title, done, position)
			SELECT org_id, @id, board_id, card_id, id, @title, @done, @position FROM checklists WHERE org_id = @org AND id = @checklist
			RETURNING `+itemColumns,
			args{"id": id, "checklist": checklist, "title": n.Title, "done": n.Done, "position": position}))
	})
	return item, err
}

// UpdateItem changes the fields that are set.
func (t Tenant) UpdateItem(ctx context.Context, id uuid.UUID, c ItemChange, expect Versions) (item ChecklistItem, err error) {
	err = t.write(ctx, lockCardOf("checklist_items", id), one(&item, `
		UPDATE checklist_items
		SET title = coalesce(@title, title), done = coalesce(@done, done), version = expect_version(version, @expect)
		WHERE org_id = @org AND id = @id RETURNING `+itemColumns,
		args{"id": id, "title": c.Title, "done": c.Done, "expect": expect}))
	return item, err
}

// MoveItem puts an item in a checklist of its card, after another item or first.
func (t Tenant) MoveItem(ctx context.Context, id uuid.UUID, to ItemMove, expect Versions) (item ChecklistItem, err error) {
	err = t.Transact(ctx, func(ctx context.Context) error {
		position, err := t.placeAfter(ctx, itemsOf(to.ChecklistID), id, to.AfterID)
		if err != nil {
			return err
		}
		return t.write(ctx, one(&item, `
			UPDATE checklist_items SET checklist_id = @parent, position = @position, version = expect_version(version, @expect)
			WHERE org_id = @org AND id = @id AND card_id = `+cardOfChecklist+` RETURNING `+itemColumns,
			args{"id": id, "parent": to.ChecklistID, "position": position, "expect": expect}))
	})
	return item, err
}

// DeleteItem deletes an item.
func (t Tenant) DeleteItem(ctx context.Context, id uuid.UUID, expect Versions) error {
	return t.write(ctx, lockCardOf("checklist_items", id),
		some(`DELETE FROM checklist_items WHERE org_id = @org AND id = @id RETURNING expect_version(version, @expect)`,
			args{"id": id, "expect": expect}))
}
