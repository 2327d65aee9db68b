package node

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/riverqueue/river"

	"github.com/boardcast/boardcast/internal/jobs"
	"github.com/boardcast/boardcast/internal/localpg"
	"github.com/boardcast/boardcast/internal/storage"
	"github.com/boardcast/boardcast/internal/transfer"
)

// OpenStorage opens what STORAGE_URL names, or else a folder in the data folder, which is the
// user's own if none is given.
func OpenStorage(url, dataDir string) (*storage.Store, error) {
	files, err := storage.Open(url, filepath.Join(cmp.Or(dataDir, localpg.DefaultDir()), "attachments"))
	if err != nil {
		return nil, fmt.Errorf("STORAGE_URL: %w", err)
	}
	return files, nil
}

func wireFiles(_ context.Context, n *Node) error {
	files, err := OpenStorage(n.cfg.StorageURL, n.cfg.DataDir)
	if err != nil {
		return err
	}
	discard := &jobs.DiscardFiles{Store: n.system, Files: files}
	river.AddWorker(n.workers, discard)
	n.api.MountTransfer(transfer.New(transfer.Config{
		DB: n.db, Files: files, DiscardLater: discard.Later, Signer: storage.NewSigner(n.cfg.Secret, n.cfg.PreviousSecrets...),
	}), n.cfg.PublicURL)
	return nil
}
