package handlers

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"mime"
	"mime/multipart"
	"net/http"
	"net/url"
	"os"
	"strings"
	"time"

	"github.com/danielgtaylor/huma/v2"
	"github.com/google/uuid"

	"github.com/boardcast/boardcast/internal/transfer"
)

const (
	// formOverhead is what a form may add around its file.
	formOverhead = 64 << 10
	// stallTime is how long a download may go without its client taking anything.
	stallTime = time.Minute
)

// transfers has the routes that move files and whole boards.
type transfers struct {
	log     *slog.Logger
	service *transfer.Service
	// origin goes before download links. It may be empty.
	origin string
}

// MountTransfer adds attachments, copies, imports and exports.
func (a *API) MountTransfer(service *transfer.Service, publicURL string) {
	t := transfers{a.cfg.Log, service, publicURL}
	t.attachmentRoutes(a)
	t.copyRoutes(a)
	t.importRoutes(a)
	t.exportRoutes(a)
}

// sentFile is the file of an upload.
type sentFile struct {
	*io.SectionReader
	// name is the one that a form gave it.
	name    string
	discard func()
}

// receive returns the body itself, or the first file of a form.
func receive(ctx context.Context, limit int64) (file sentFile, err error) {
	file = sentFile{SectionReader: uploaded(ctx), discard: func() {}}
	kind, params, _ := mime.ParseMediaType(exchangeOf(ctx).gin.GetHeader("Content-Type"))
	if kind == "multipart/form-data" {
		if file, err = firstFile(multipart.NewReader(file, params["boundary"])); err != nil {
			return file, err
		}
	}
	if file.Size() > limit {
		file.discard()
		return file, refusal(http.StatusRequestEntityTooLarge, "too_large", fmt.Sprintf("A file may have at most %d MiB.", limit>>20))
	}
	return file, nil
}

func firstFile(form *multipart.Reader) (sentFile, error) {
	for {
		part, err := form.NextPart()
		if err != nil {
			return sentFile{}, invalid("body", "The form has no file. Send one, or the file itself as the body.")
		}
		if part.FileName() == "" {
			continue
		}
		if !storable(part.FileName()) {
			return sentFile{}, invalid("body.filename", badText)
		}
		body, err := spool(part)
		if _, ours := errors.AsType[*os.PathError](err); err != nil && !ours {
			err = invalid("body", "The form ends in the middle of its file.")
		}
		return sentFile{io.NewSectionReader(body.file, 0, body.size), part.FileName(), body.discard}, err
	}
}

// chosenID returns the id in the query of an upload, or nil if it has none.
func chosenID(id uuid.UUID) *uuid.UUID {
	if id == uuid.Nil {
		return nil
	}
	return &id
}

// download answers with something to save. Whatever it holds, a browser neither shows it as a page
// nor runs it. If send fails the connection is cut, so that part is never taken for the whole.
func (t transfers) download(ctx context.Context, name, contentType string, send func(http.ResponseWriter, *http.Request) error) *huma.StreamResponse {
	return &huma.StreamResponse{Body: func(huma.Context) {
		c := exchangeOf(ctx).gin
		c.Header("Content-Type", contentType)
		c.Header("Content-Disposition", disposition(transfer.FileName(name)))
		c.Header("Content-Security-Policy", "default-src 'none'; sandbox")
		c.Header("Referrer-Policy", "no-referrer")
		client := impatientWriter{c.Writer, http.NewResponseController(c.Writer)}
		if err := send(client, c.Request); err != nil {
			if ctx.Err() == nil {
				t.log.Warn("cut off a download", "route", c.FullPath(), "error", err)
			}
			panic(http.ErrAbortHandler)
		}
		_ = client.control.SetWriteDeadline(time.Time{})
	}}
}

// serveFile answers ranges too, and closes the content.
func serveFile(content io.ReadSeekCloser) func(http.ResponseWriter, *http.Request) error {
	return func(w http.ResponseWriter, r *http.Request) error {
		defer content.Close()
		http.ServeContent(w, r, "", time.Time{}, content)
		return nil
	}
}

type impatientWriter struct {
	http.ResponseWriter
	control *http.ResponseController
}

func (w impatientWriter) Write(p []byte) (int, error) {
	_ = w.control.SetWriteDeadline(time.Now().Add(stallTime))
	return w.ResponseWriter.Write(p)
}

// disposition gives a name as in RFC 6266: whole, and in ASCII for clients that know no better.
func disposition(name string) string {
	plain := strings.Map(func(r rune) rune {
		if r > '~' || r == '%' || r == ';' {
			return '_'
		}
		return r
	}, name)
	return `attachment; filename="` + plain + `"; filename*=UTF-8''` + strings.ReplaceAll(url.QueryEscape(name), "+", "%20")
}
