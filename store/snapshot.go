package store

import (
	"context"

	"github.com/google/uuid"

	"github.com/boardcast/boardcast/channels"
)

// Snapshot is a board as of one instant, with the position of its channel at that instant.
type Snapshot struct {
	Board  Board   `json:"board"`
	Lists  []List  `json:"lists"`
	Cards  []Card  `json:"cards"`
	Labels []Label `json:"labels" doc:"All the organisation's labels."`
	Position
	BoardsOffset uint64 `json:"boards_offset" doc:"Where the boards channel, which carries changes to labels, stood."`
}

// Snapshot reads a board whole. Archived lists, their cards, and archived cards are left
// out unless asked for.
func (t Tenant) Snapshot(ctx context.Context, board uuid.UUID, withArchived bool) (s Snapshot, err error) {
	var boards Position
	a := args{"board": board, "archived": withArchived}
	err = t.readAtOnce(ctx,
		selectBoard(&s.Board, board),
		all(&s.Lists, `
			SELECT `+listColumns+` FROM lists
			WHERE org_id = @org AND board_id = @board AND (@archived OR NOT archived)
			ORDER BY position, id`, a),
		all(&s.Cards, `
			SELECT `+cardColumns+` FROM cards
			WHERE org_id = @org AND board_id = @board AND (@archived OR NOT archived AND list_id <> ALL (ARRAY(
				SELECT id FROM lists WHERE org_id = @org AND board_id = @board AND archived)))
			ORDER BY position, id`, a),
		selectLabels(&s.Labels),
		head(&s.Position, channels.Channel{Kind: channels.Board, BoardID: board}),
		head(&boards, channels.Channel{Kind: channels.Boards}))
	s.BoardsOffset = boards.Offset
	return s, err
}
