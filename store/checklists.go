package store

import (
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
