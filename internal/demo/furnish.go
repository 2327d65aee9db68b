package demo

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/google/uuid"

	"github.com/boardcast/boardcast/internal/ids"
	"github.com/boardcast/boardcast/internal/pg"
	"github.com/boardcast/boardcast/store"
)

// furnisher makes one demo organisation's boards, as its users would.
type furnisher struct {
	db       *store.DB
	org      string
	labels   map[store.LabelName]uuid.UUID
	mentions *strings.Replacer
}

func furnish(ctx context.Context, db *store.DB, org string) error {
	var mentions []string
	for _, user := range users {
		p, _ := Principal(org, user)
		mentions = append(mentions, "@"+user, fmt.Sprintf("@[%s](user:%s)", p.Name, p.User))
	}
	f := furnisher{db, org, map[store.LabelName]uuid.UUID{}, strings.NewReplacer(mentions...)}
	for _, label := range labels[org] {
		made, err := f.as("owner").CreateLabel(ctx, label)
		if err != nil {
			return err
		}
		f.labels[label.Name] = made.ID
	}
	for _, b := range boards[org] {
		if err := f.addBoard(ctx, b); err != nil {
			return err
		}
	}
	return nil
}

func (f furnisher) id(user string) ids.User {
	p, _ := Principal(f.org, user)
	return p.User
}

func (f furnisher) as(user string) store.Tenant {
	return f.db.Tenant(pg.Claims{Org: ids.Org(f.org), User: f.id(user)})
}

func (f furnisher) addBoard(ctx context.Context, b board) error {
	made, err := f.as("owner").CreateBoard(ctx, b.NewBoard)
	if err != nil {
		return err
	}
	for _, l := range b.lists {
		column, err := f.as("owner").CreateList(ctx, made.ID, store.NewList{Title: l.title, WIPLimit: l.limit})
		if err != nil {
			return err
		}
		for _, c := range l.cards {
			if err := f.addCard(ctx, column.ID, c); err != nil {
				return err
			}
		}
	}
	return nil
}

func (f furnisher) addCard(ctx context.Context, list uuid.UUID, c card) error {
	n := store.NewCard{
		Title: c.title, Description: c.description, Priority: c.priority, CoverColor: c.cover,
		StartOn: daysFromNow(c.start), DueOn: daysFromNow(c.due), Done: c.done,
	}
	for _, name := range c.labels {
		n.LabelIDs = append(n.LabelIDs, f.labels[name])
	}
	for _, user := range c.assignees {
		n.AssigneeIDs = append(n.AssigneeIDs, f.id(user))
	}
	made, err := f.as("owner").CreateCard(ctx, list, n)
	if err != nil {
		return err
	}
	for _, remark := range c.comments {
		if err := f.addComment(ctx, made.ID, remark); err != nil {
			return err
		}
	}
	return f.addChecklist(ctx, made.ID, c.checklist)
}

func (f furnisher) addComment(ctx context.Context, card uuid.UUID, c comment) error {
	made, err := f.as(c.author).CreateComment(ctx, card, store.NewComment{Body: store.CommentBody(f.mentions.Replace(c.body))})
	if err != nil {
		return err
	}
	for user, emoji := range c.reactions {
		if _, err := f.as(user).React(ctx, made.ID, emoji, true); err != nil {
			return err
		}
	}
	return nil
}

func (f furnisher) addChecklist(ctx context.Context, card uuid.UUID, items []store.NewItem) error {
	if len(items) == 0 {
		return nil
	}
	made, err := f.as("owner").CreateChecklist(ctx, card, store.NewChecklist{Title: "Steps"})
	if err != nil {
		return err
	}
	for _, item := range items {
		if _, err := f.as("owner").CreateItem(ctx, made.ID, item); err != nil {
			return err
		}
	}
	return nil
}

func daysFromNow(days *int) *store.Date {
	if days == nil {
		return nil
	}
	return new(store.Date(time.Now().AddDate(0, 0, *days).Format(time.DateOnly)))
}
