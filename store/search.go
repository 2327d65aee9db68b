package store

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/boardcast/boardcast/internal/ids"
)

// maxTerms bounds the passes that one search makes over each card's text.
const maxTerms = 16

// CardFilter selects cards across the organisation's boards. A card must meet all that is set.
type CardFilter struct {
	Paging
	Text     string     `query:"q" maxLength:"2000" doc:"Words, or \"phrases\" in quotes, that the title or description must all contain. Case and accents do not count."`
	BoardID  string     `query:"board_id" format:"uuid"`
	LabelIDs []string   `query:"label_ids" format:"uuid" maxItems:"100" doc:"Cards with any of these labels, separated by commas."`
	Priority []Priority `query:"priority" maxItems:"5" doc:"Cards with any of these priorities, separated by commas."`
	Done     string     `query:"done" enum:"true,false"`
	Due      string     `query:"due" enum:"any,none,overdue"`
	DueFrom  Date       `query:"due_from" doc:"Due on this day or later, in the organisation's time zone."`
	DueTo    Date       `query:"due_to" doc:"Due on this day or earlier, in the organisation's time zone."`
	Archived string     `query:"archived" enum:"exclude,include,only" default:"exclude" doc:"exclude also leaves out the cards of archived lists and boards."`
	Sort     string     `query:"sort" enum:"relevance,updated,due" doc:"relevance puts matches in the title first, then the newest cards."`
}

// FoundCard is a card and where it is.
type FoundCard struct {
	Card
	BoardTitle string `json:"board_title"`
	ListTitle  string `json:"list_title"`

	// Rank and SortedAt are the card's place in the order, for the cursor.
	Rank     int       `json:"-"`
	SortedAt time.Time `json:"-"`
}

const (
	orgZone = `(SELECT time_zone FROM orgs WHERE id = @org)`
	// deadline is the instant after which a card is overdue.
	deadline = `coalesce(due_at, (due_on + 1)::timestamp AT TIME ZONE ` + orgZone + `)`
)

// Search returns the cards that meet a filter, and that have the assignee unless it is empty.
func (t Tenant) Search(ctx context.Context, f CardFilter, assignee ids.User) (Page[FoundCard], error) {
	var last FoundCard
	if err := f.after(&last.Rank, &last.SortedAt, &last.ID); err != nil {
		return Page[FoundCard]{}, err
	}
	terms := searchTerms(f.Text)
	if len(terms) > maxTerms {
		return Page[FoundCard]{}, invalid("query.q", fmt.Sprintf("Search for at most %d words, or put them in quotes.", maxTerms))
	}
	a := args{
		"board": f.BoardID, "labels": f.LabelIDs, "assignee": assignee, "priorities": f.Priority, "done": f.Done == "true",
		"from": f.DueFrom, "to": f.DueTo, "rank": last.Rank, "at": last.SortedAt, "id": last.ID, "limit": f.Limit + 1,
	}

	from, where, rank := `cards c`, f.conditions(assignee), `0`
	if len(terms) > 0 {
		inTitle := make([]string, len(terms))
		for i, term := range terms {
			a[fmt.Sprint("term", i)] = term
			inTitle[i] = fmt.Sprintf(`x.title LIKE (SELECT containing(@term%d))`, i)
			where = append(where, fmt.Sprintf(`(%s OR x.description LIKE (SELECT containing(@term%d)))`, inTitle[i], i))
		}
		from += ` JOIN card_texts x ON x.org_id = c.org_id AND x.card_id = c.id`
		rank = `(` + strings.Join(inTitle, ` AND `) + `)::int`
	}
	sortedAt, direction, beyond := `created_at`, `DESC`, `<`
	switch f.Sort {
	case "updated":
		rank, sortedAt = `0`, `updated_at`
	case "due":
		rank, sortedAt, direction, beyond = `0`, `least(`+deadline+`, '9999-12-31Z')`, `ASC`, `>`
	}
	if f.Cursor != "" {
		where = append(where, `(`+rank+`, `+sortedAt+`, id) `+beyond+` (@rank, @at, @id)`)
	}
	order := fmt.Sprintf(`ORDER BY rank %[1]s, sorted_at %[1]s, id %[1]s`, direction)

	// Only keys are sorted. Whole rows are fetched for the one page.
	var cards []FoundCard
	err := t.read(ctx, all(&cards, `
		SELECT `+cardColumns+`, rank, sorted_at,
		       (SELECT title FROM boards WHERE org_id = card.org_id AND id = card.board_id) AS board_title,
		       (SELECT title FROM lists WHERE org_id = card.org_id AND id = card.list_id) AS list_title
		FROM (SELECT c.org_id, id, `+rank+` AS rank, `+sortedAt+` AS sorted_at FROM `+from+`
		      WHERE `+strings.Join(where, ` AND `)+` `+order+` LIMIT @limit) hit
		JOIN cards card USING (org_id, id) `+order, a))
	return paged(f.Paging, cards, func(c FoundCard) []any { return []any{c.Rank, c.SortedAt, c.ID} }), err
}

// conditions leaves out what is not asked for, so that each kind of search has its own plan.
func (f CardFilter) conditions(assignee ids.User) []string {
	where := []string{`c.org_id = @org`}
	for _, c := range []struct {
		asked bool
		sql   string
	}{
		{f.BoardID != "", `board_id = @board`},
		{len(f.LabelIDs) > 0, `label_ids && @labels::text[]::uuid[]`},
		{assignee != "", `@assignee = ANY (assignee_ids)`},
		{len(f.Priority) > 0, `priority = ANY (@priorities)`},
		{f.Done != "", `done = @done`},
		{f.Due == "any", `(due_on IS NOT NULL OR due_at IS NOT NULL)`},
		{f.Due == "none", `due_on IS NULL AND due_at IS NULL`},
		{f.Due == "overdue", `NOT done AND (due_on < (SELECT (now() AT TIME ZONE ` + orgZone + `)::date) OR due_at <= (SELECT now()))`},
		{f.DueFrom != "", `(due_on >= @from::date OR due_at >= (SELECT @from::date::timestamp AT TIME ZONE ` + orgZone + `))`},
		{f.DueTo != "", `(due_on <= @to::date OR due_at < (SELECT (@to::date + 1)::timestamp AT TIME ZONE ` + orgZone + `))`},
		{f.Archived == "only", `archived`},
		{f.Archived == "exclude", `NOT archived
			AND list_id NOT IN (SELECT id FROM lists WHERE org_id = @org AND archived)
			AND board_id NOT IN (SELECT id FROM boards WHERE org_id = @org AND archived)`},
	} {
		if c.asked {
			where = append(where, c.sql)
		}
	}
	return where
}

// searchTerms splits a query at white space, the ideographic kind too, but not inside quotes.
func searchTerms(query string) (terms []string) {
	for i, part := range strings.Split(query, `"`) {
		if i%2 == 0 {
			terms = append(terms, strings.Fields(part)...)
		} else if strings.TrimSpace(part) != "" {
			terms = append(terms, part)
		}
	}
	if len(terms) == 0 {
		return strings.Fields(query) // it is quotes alone, or nothing
	}
	return terms
}
