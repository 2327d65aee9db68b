package handlers

import (
	"strconv"
	"strings"

	"github.com/boardcast/boardcast/store"
)

// nothing is the input of a route without parameters, and the output of one without a body.
type nothing = struct{}

// reply is an answer with a body.
type reply[T any] struct{ Body T }

func replyWith[T any](body T, err error) (*reply[T], error) { return &reply[T]{body}, err }

// versioned is an answer with an entity and its ETag.
type versioned[T any] struct {
	ETag string `header:"ETag" doc:"The version, quoted."`
	Body T
}

func withVersion[T any](body T, version int64, err error) (*versioned[T], error) {
	return &versioned[T]{`"` + strconv.FormatInt(version, 10) + `"`, body}, err
}

// ifMatch is the If-Match header of a write.
type ifMatch string

// versions takes tags with or without quotes, and weak ones too, since proxies that compress
// weaken ours. A tag that is no version matches nothing.
func (h ifMatch) versions() store.Versions {
	if header := strings.TrimSpace(string(h)); header == "" || header == "*" {
		return nil
	}
	var versions store.Versions
	for tag := range strings.SplitSeq(string(h), ",") {
		version, _ := strconv.ParseInt(strings.Trim(strings.TrimPrefix(strings.TrimSpace(tag), "W/"), `"`), 10, 64)
		versions = append(versions, version)
	}
	return versions
}
