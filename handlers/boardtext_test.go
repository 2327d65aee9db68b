package handlers_test

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/require"
)

func TestEveryTextOfABoardComesBackUnchangedOrIsRefusedByName(t *testing.T) {
	t.Parallel()
	w := newCardWorld(t)
	card := "/cards/" + w.card
	checklist := "/checklists/" + w.make(card+"/checklists", obj{"title": "C"})
	for _, f := range []struct {
		method, path, field string
		limit               int
	}{
		{"POST", "/boards", "title", 2000},
		{"PATCH", "/boards/" + w.board, "title", 2000},
		{"PATCH", "/boards/" + w.board, "description", 32768},
		{"POST", "/boards/" + w.board + "/lists", "title", 2000},
		{"PATCH", "/lists/" + w.list, "title", 2000},
		{"POST", "/lists/" + w.list + "/cards", "title", 2000},
		{"PATCH", card, "title", 2000},
		{"PATCH", card, "description", 32768},
		{"POST", card + "/checklists", "title", 2000},
		{"PATCH", checklist, "title", 2000},
		{"POST", checklist + "/items", "title", 2000},
		{"POST", card + "/comments", "body", 16384},
		{"PATCH", "/comments/" + w.make(card+"/comments", obj{"body": "C"}), "body", 16384},
		{"POST", "/labels", "name", 200},
	} {
		longest := make([]rune, f.limit)
		for i := range longest {
			longest[i] = 0x20000 + rune(i*7919%40000) // four bytes each, and hard to compress
		}
		for _, text := range []string{
			"👩‍👩‍👧‍👦 🇯🇵", "\u202bשלום עולם\u202c مرحبا", "e\u0301 é Z\u0351\u036b\u0343", " <b>'\"\\ %s $1 @org \r\n\t\u2028", "\ufffd", string(longest),
		} {
			reply := w.member.Do(f.method, f.path, obj{f.field: text})
			require.Equal(t, text, reply.At(f.field), "%s %s: %.200s", f.method, f.path, reply.Body)
		}

		refused := []string{`a\u0000b`, "a\xffb", `a\ud83db`, string(longest) + "x"}
		if f.field != "description" {
			refused = append(refused, "", ` \t\n`, `\u200b\u00a0\u3000`)
		}
		for _, raw := range refused {
			reply := w.member.Do(f.method, f.path, fmt.Sprintf(`{"%s":"%s"}`, f.field, raw)).WantProblem(422, "invalid")
			require.Equal(t, "body."+f.field, reply.Text("errors.0.location"))
		}
	}
}
