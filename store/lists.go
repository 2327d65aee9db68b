package store

import (
	"context"
	"time"

	"github.com/google/uuid"
)

// List is a column of a board.
type List struct {
	ID        uuid.UUID `json:"id" format:"uuid"`
	BoardID   uuid.UUID `json:"board_id" format:"uuid"`
	Title     string    `json:"title"`
	Position  string    `json:"position" doc:"Order is by position, compared bytewise, then by id."`
	WIPLimit  *int      `json:"wip_limit" db:"wip_limit" doc:"The most unarchived cards that may be in it."`
	Archived  bool      `json:"archived"`
	Version   int64     `json:"version"`
	CreatedAt time.Time `json:"created_at"`
	UpdatedAt time.Time `json:"updated_at"`
}

const listColumns = `id, board_id, title, position, wip_limit, archived, version, created_at, updated_at`

// NewList is what a list is made from.
type NewList struct {
	ID       *uuid.UUID `json:"id,omitempty" format:"uuid"`
	Title    Title      `json:"title"`
	WIPLimit *int       `json:"wip_limit,omitempty" nullable:"true" minimum:"1" maximum:"50000"`
}

// ListChange holds the fields to change.
type ListChange struct {
	Title    *Title        `json:"title,omitempty"`
	WIPLimit Nullable[int] `json:"wip_limit,omitzero" minimum:"1" maximum:"50000" doc:"A list that is over it keeps its cards, and takes no more."`
	Archived *bool         `json:"archived,omitempty"`
}

func listsOf(board uuid.UUID) run {
	return run{table: "lists", member: `board_id = @parent`, parent: board, board: `@parent`}
}

// boardOfList is the board of the list @parent.
const boardOfList = `(SELECT board_id FROM lists WHERE org_id = @org AND id = @parent)`

func listsBeside(list uuid.UUID) run {
	return run{table: "lists", member: `board_id = ` + boardOfList, parent: list, board: boardOfList}
}

// CreateList adds a list at the end of a board.
func (t Tenant) CreateList(ctx context.Context, board uuid.UUID, n NewList) (list List, err error) {
	id := idOrNew(n.ID)
	err = t.Transact(ctx, func(ctx context.Context) error {
		position, err := t.placeLast(ctx, listsOf(board), id)
		if err != nil {
			return err
		}
		return t.write(ctx, one(&list, `
			INSERT INTO lists (org_id, id, board_id, title, position, wip_limit) VALUES (@org, @id, @board, @title, @position, @wip)
			RETURNING `+listColumns,
			args{"id": id, "board": board, "title": n.Title, "position": position, "wip": n.WIPLimit}))
	})
	return list, err
}

// UpdateList changes the fields that are set.
func (t Tenant) UpdateList(ctx context.Context, id uuid.UUID, c ListChange, expect Versions) (list List, err error) {
	err = t.write(ctx, one(&list, `
		UPDATE lists
		SET title = coalesce(@title, title), archived = coalesce(@archived, archived),
		    wip_limit = CASE WHEN @limited THEN @wip ELSE wip_limit END, version = expect_version(version, @expect)
		WHERE org_id = @org AND id = @id RETURNING `+listColumns,
		args{"id": id, "title": c.Title, "archived": c.Archived, "limited": c.WIPLimit.Sent, "wip": c.WIPLimit.Value, "expect": expect}))
	return list, err
}

// MoveList puts a list after another of its board, or first.
func (t Tenant) MoveList(ctx context.Context, id uuid.UUID, after *uuid.UUID, expect Versions) (list List, err error) {
	err = t.Transact(ctx, func(ctx context.Context) error {
		position, err := t.placeAfter(ctx, listsBeside(id), id, after)
		if err != nil {
			return err
		}
		return t.write(ctx, one(&list, `
			UPDATE lists SET position = @position, version = expect_version(version, @expect)
			WHERE org_id = @org AND id = @id RETURNING `+listColumns,
			args{"id": id, "position": position, "expect": expect}))
	})
	return list, err
}

// ReorderLists puts the named lists first on their board, and returns all its lists.
func (t Tenant) ReorderLists(ctx context.Context, board uuid.UUID, named []uuid.UUID) (lists []List, err error) {
	r := listsOf(board)
	err = t.Transact(ctx, func(ctx context.Context) error {
		if err := t.reorder(ctx, r, named, r.member, ""); err != nil {
			return err
		}
		return t.read(ctx, all(&lists, `SELECT `+listColumns+` FROM `+r.rows()+` ORDER BY position, id`, args{"parent": board}))
	})
	return lists, err
}

// DeleteList deletes a list with its cards.
func (t Tenant) DeleteList(ctx context.Context, id uuid.UUID, expect Versions) error {
	return t.write(ctx, listsBeside(id).lock(),
		some(`DELETE FROM lists WHERE org_id = @org AND id = @id RETURNING expect_version(version, @expect)`,
			args{"id": id, "expect": expect}))
}
