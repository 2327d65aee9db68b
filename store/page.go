package store

import (
	"encoding/base64"
	"encoding/json"
)

// Paging asks for one page of a collection.
type Paging struct {
	Cursor string `query:"cursor" maxLength:"1024" doc:"The next_cursor of the page before."`
	Limit  int    `query:"limit" minimum:"1" maximum:"500" default:"100"`
}

// Page is part of a collection.
type Page[T any] struct {
	Items      []T     `json:"items"`
	NextCursor *string `json:"next_cursor" doc:"Null on the last page."`
}

// after decodes the sort key of the last item seen into pointers, and leaves them alone on
// the first page.
func (p Paging) after(key ...any) error {
	if p.Cursor == "" {
		return nil
	}
	raw, err := base64.RawURLEncoding.DecodeString(p.Cursor)
	want := len(key)
	if err != nil || json.Unmarshal(raw, &key) != nil || len(key) != want {
		return invalid("query.cursor", "This is not a cursor that the collection gave out.")
	}
	return nil
}

// paged takes the rows of a query with LIMIT p.Limit + 1, and how to get an item's sort key.
func paged[T any](p Paging, items []T, key func(T) []any) Page[T] {
	if len(items) <= p.Limit {
		return Page[T]{Items: items}
	}
	raw, _ := json.Marshal(key(items[p.Limit-1])) //nolint:errchkjson // ids, numbers and times
	cursor := base64.RawURLEncoding.EncodeToString(raw)
	return Page[T]{Items: items[:p.Limit], NextCursor: &cursor}
}
