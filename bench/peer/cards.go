package main

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"time"

	"github.com/centrifugal/centrifuge"
	"github.com/jackc/pgx/v5/pgxpool"
)

// The table has the columns and indexes of Boardcast's, and none of its policies or triggers.
const updateCard = `
	UPDATE peer.cards SET title = $3, version = version + 1, updated_at = now() WHERE org_id = $1 AND id = $2
	RETURNING board_id::text, (SELECT row_to_json(card)::text FROM (
		SELECT id, board_id, list_id, title, description, position, priority, start_on, start_at, due_on, due_at,
		       done, done_at, cover_color, label_ids, item_count, item_done_count, archived, version,
		       created_at, updated_at, assignee_ids, comment_count, attachment_count) card)`

// history lets a client recover from as far behind as Boardcast does.
var history = centrifuge.WithHistory(10_000, time.Hour)

type cards struct {
	pool   *pgxpool.Pool
	node   *centrifuge.Node
	tokens *verifier
}

func (c *cards) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	who, err := c.tokens.recall(strings.TrimPrefix(r.Header.Get("Authorization"), "Bearer "))
	if err != nil {
		http.Error(w, err.Error(), http.StatusUnauthorized)
		return
	}
	var change struct{ Title string }
	if err := json.NewDecoder(http.MaxBytesReader(w, r.Body, 1<<20)).Decode(&change); err != nil {
		http.Error(w, err.Error(), http.StatusBadRequest)
		return
	}
	var board string
	var card []byte
	err = c.pool.QueryRow(r.Context(), updateCard, who.Org.ID, r.PathValue("id"), change.Title).Scan(&board, &card)
	if err == nil {
		event := fmt.Appendf(nil, `{"type":"card.updated","data":%s,"actor":%q,"at":%q}`,
			card, who.Subject, time.Now().UTC().Format("2006-01-02T15:04:05.999999Z"))
		_, err = c.node.Publish("org:"+who.Org.ID+":board:"+board, event, history)
	}
	if err != nil {
		http.Error(w, err.Error(), http.StatusInternalServerError)
		return
	}
	w.Header().Set("Content-Type", "application/json")
	_, _ = w.Write(card)
}
