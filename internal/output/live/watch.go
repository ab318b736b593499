package live

import (
	"context"
	"crypto/sha256"
	"fmt"
	"os"
	"slices"
	"time"
)

const (
	// Polling is the one way that works with every editor and file system, a network's too.
	pollEvery = 50 * time.Millisecond
	// retryEvery is for a model that failed, since the file that it lacks is not known.
	retryEvery = 2 * time.Second
	// smallFile is the most bytes that are read at each poll, for clocks too coarse to tell two saves apart.
	smallFile = 1 << 16
)

// watch calls reload at once, and again whenever the files that it names have changed and then
// stood still for one poll. That passes over the empty or missing file that many editors leave for a moment.
func watch(ctx context.Context, path string, reload func(context.Context) (files []string, ok bool)) {
	files := []string{path}
	for {
		loaded, began := stamp(files), time.Now()
		named, ok := reload(ctx)
		if path == "" {
			return
		}
		if named != nil && !slices.Equal(named, files) {
			files = named
			continue // they may have changed since they were read
		}
		retry := time.Now().Add(retryEvery + 10*time.Since(began))
		for last := loaded; ; {
			select {
			case <-ctx.Done():
				return
			case <-time.After(pollEvery):
			}
			now := stamp(files)
			if now == last && (now != loaded || !ok && time.Now().After(retry)) {
				break
			}
			last = now
		}
	}
}

// stamp changes when any of some files does.
func stamp(files []string) string {
	sum := sha256.New()
	for _, path := range files {
		info, err := os.Stat(path)
		if fmt.Fprintln(sum, err); err == nil {
			fmt.Fprintln(sum, info.Size(), info.ModTime().UnixNano(), sha256.Sum256(readSmall(path, smallFile)))
		}
	}
	return string(sum.Sum(nil))
}

// readSmall returns the contents of a plain file of at most some bytes, or else nothing.
func readSmall(path string, most int64) []byte {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || info.Size() > most {
		return nil
	}
	contents, _ := os.ReadFile(path) // reading the model reports the error
	return contents
}
