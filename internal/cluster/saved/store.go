package saved

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"time"

	"github.com/mcsim/mcsim/internal/output/safefile"
)

// Store is the sole right to write a file.
type Store struct {
	name string   // as the user wrote it
	path string   // with its links followed
	lock *os.File // nil on a file system that has no locks
}

var errLocked = errors.New("is in use by another mcsim")

// Claim locks a regular file, which need not exist yet. The lock is on a hidden
// file beside it, as the file itself is replaced at every write. The system
// lifts it when the process ends, however that comes about.
func Claim(path string) (*Store, error) {
	s := &Store{name: path, path: path}
	if _, err := os.Lstat(path); err == nil {
		if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() {
			return nil, blame(path, errors.New("is not a regular file"))
		}
		if s.path, err = filepath.EvalSymlinks(path); err != nil {
			return nil, err
		}
	}
	// A process that has just been killed may hold its lock a moment longer.
	const patience, pause = time.Second, 20 * time.Millisecond
	err := s.tryLock()
	for began := time.Now(); errors.Is(err, errLocked) && time.Since(began) < patience; err = s.tryLock() {
		time.Sleep(pause)
	}
	if errors.Is(err, errLocked) {
		return nil, blame(path, err)
	} else if err != nil {
		return nil, blame(path, fmt.Errorf("cannot be written: %w", cmp.Or(errors.Unwrap(err), err)))
	}
	return s, nil
}

func (s *Store) beside(suffix string) string {
	folder, name := filepath.Split(s.path)
	return folder + "." + name + suffix
}

func (s *Store) tryLock() error {
	f, err := os.OpenFile(s.beside(".lock"), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return err
	}
	if err := lock(f); errors.Is(err, errLocked) {
		return cmp.Or(err, f.Close())
	} else if err != nil {
		_ = f.Close()
		_ = os.Remove(f.Name())
		return nil //nolint:nilerr // some cluster file systems have no locks, and Write does without
	}
	// The last holder may have removed the file since it was opened here.
	held, errHeld := f.Stat()
	named, errNamed := os.Stat(f.Name())
	if errHeld != nil || errNamed != nil || !os.SameFile(held, named) {
		return cmp.Or(errLocked, f.Close())
	}
	s.lock = f
	_ = os.Remove(s.beside(".tmp"))
	return nil
}

// Release gives up the lock.
func (s *Store) Release() {
	if s.lock != nil {
		unlock(s.lock)
	}
}

// Write replaces the file in one step. Under the lock its temporary file always
// has the same name, so no number of kills leaves more than one behind.
func (s *Store) Write(data []byte) error {
	if s.lock == nil {
		return safefile.Write(s.name, data)
	}
	return safefile.WriteThrough(s.beside(".tmp"), s.name, data)
}

// previous returns what the file holds, or nil if there is none yet. It refuses
// a file that the work which f describes cannot go on from.
func (s *Store) previous(f *File) (*File, error) {
	// Some batch systems make the output files of a task before they start it.
	if info, err := os.Stat(s.path); errors.Is(err, fs.ErrNotExist) || err == nil && info.Size() == 0 && f.Shard.Count > 0 {
		return nil, nil
	}
	old, err := Read(s.name)
	if err != nil {
		return nil, err
	}
	return old, f.Continues(old)
}
