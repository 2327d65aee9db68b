package store

import (
	"time"

	"github.com/google/uuid"

	"github.com/boardcast/boardcast/internal/ids"
)

// Comment is a remark on a card.
type Comment struct {
	ID         uuid.UUID             `json:"id" format:"uuid"`
	BoardID    uuid.UUID             `json:"board_id" format:"uuid"`
	CardID     uuid.UUID             `json:"card_id" format:"uuid"`
	AuthorID   *ids.User             `json:"author_id" doc:"Null for an imported or copied comment."`
	AuthorName string                `json:"author_name" doc:"The author's name at the time."`
	Body       string                `json:"body" doc:"Markdown. A mention is @[Name](user:ID), @ID or @ADDRESS."`
	Reactions  map[string][]ids.User `json:"reactions" doc:"Each emoji with the users who chose it."`
	EditedAt   *time.Time            `json:"edited_at"`
	Version    int64                 `json:"version"`
	CreatedAt  time.Time             `json:"created_at"`
	UpdatedAt  time.Time             `json:"updated_at"`
}

const commentColumns = `id, board_id, card_id, author_id, author_name, body, reactions, edited_at, version, created_at, updated_at`
