package doctor

import (
	"context"
	"errors"
	"os"
	"strings"
)

func (s services) checkStorage(context.Context) (string, error) {
	dir := strings.TrimPrefix(s.StorageURL, "file://")
	switch {
	case dir == "":
		return "", skip("STORAGE_URL is not set")
	case strings.Contains(dir, "://"):
		return "", skip("only a folder can be checked, not a bucket")
	}
	if err := probeFolder(dir); err != nil {
		return "", fault{err, "Point STORAGE_URL at a folder that this user can write, the same one for all nodes."}
	}
	return dir + " can be written", nil
}

func probeFolder(dir string) error {
	if err := os.MkdirAll(dir, 0o700); err != nil {
		return err
	}
	probe, err := os.CreateTemp(dir, ".doctor-")
	if err != nil {
		return err
	}
	_, err = probe.WriteString("probe")
	return errors.Join(err, probe.Close(), os.Remove(probe.Name()))
}
