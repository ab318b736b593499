// Package safefile writes files so that a crash or a full disk leaves either
// the old contents or the new, never a part.
package safefile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/mcsim/mcsim/internal/spec"
	"github.com/mcsim/mcsim/internal/text"
)

// Check finds out, before the work is done, whether Write could write path. It
// also refuses a path that leads to one of the inputs. It changes no file, and
// its error is a *spec.InputError.
func Check(path string, inputs ...string) error {
	for _, input := range inputs {
		if Same(path, input) {
			return spec.Refuse("cannot write %s: that would overwrite the input %s", text.Quote(path), text.Quote(input))
		}
	}
	t, err := find(path)
	if err == nil {
		err = t.probe()
	}
	if err != nil {
		return spec.Refuse("cannot write %s: %v", text.Quote(path), cause(err))
	}
	return nil
}

// Write replaces the contents of path. It follows symbolic links and keeps the
// mode of an existing file. Devices, pipes and open descriptors cannot be
// replaced, so they are written directly.
func Write(path string, data []byte) error { return WriteThrough("", path, data) }

// WriteThrough is Write for a caller that names the temporary file. That must not exist,
// and must be in the folder of the file that is replaced.
func WriteThrough(temporary, path string, data []byte) error {
	t, err := find(path)
	switch {
	case err != nil:
	case t.stream != nil:
		_, err = t.stream.Write(data)
	case t.direct:
		err = t.add(data)
	default:
		err = t.replace(temporary, data)
	}
	if err != nil {
		return fmt.Errorf("cannot write %s: %w", text.Quote(path), cause(err))
	}
	return nil
}

// Same reports whether two paths lead to one regular file, or would once it is written.
func Same(a, b string) bool {
	s, errA := find(a)
	t, errB := find(b)
	switch {
	case errA != nil || errB != nil:
		return false
	case s.old != nil && t.old != nil:
		return s.old.Mode().IsRegular() && os.SameFile(s.old, t.old)
	}
	return s.path == t.path
}

// target is what a path leads to.
type target struct {
	path   string
	old    fs.FileInfo // nil if nothing is there yet
	direct bool
	stream *os.File // standard output or error, whose position must be shared
}

var descriptors = regexp.MustCompile(`^(/dev|/proc/.+)/fd$`)

func find(path string) (target, error) {
	old, err := os.Stat(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		old = nil
	case err != nil:
		return target{}, err
	case old.IsDir():
		return target{}, errors.New("it is a folder")
	default:
		for _, stream := range []*os.File{os.Stdout, os.Stderr} {
			if open, err := stream.Stat(); err == nil && os.SameFile(old, open) {
				return target{path: path, old: old, stream: stream}, nil
			}
		}
		if !old.Mode().IsRegular() {
			return target{path: path, old: old, direct: true}, nil
		}
	}
	// The last link is followed by hand, as it may lead to a file yet to be made.
	const mostLinks = 255
	for range mostLinks {
		folder, name := filepath.Split(path)
		folder, err := filepath.EvalSymlinks(cmp.Or(folder, "."))
		if errors.Is(err, fs.ErrNotExist) {
			return target{}, errors.New("its folder does not exist")
		} else if err != nil {
			return target{}, err
		}
		path = filepath.Join(folder, name)
		link, notLink := os.Readlink(path)
		if direct := descriptors.MatchString(folder); direct || notLink != nil {
			if absolute, err := filepath.Abs(path); err == nil && old == nil {
				path = absolute
			}
			return target{path: path, old: old, direct: direct}, nil
		}
		if path = link; !filepath.IsAbs(link) {
			path = folder + string(filepath.Separator) + link
		}
	}
	return target{}, errors.New("too many symbolic links")
}

func (t target) probe() error {
	// To open a named pipe would wait for its reader, and to close it would send the reader away.
	if t.stream != nil || t.old != nil && t.old.Mode()&fs.ModeNamedPipe != 0 {
		return nil
	}
	if t.old != nil || t.direct {
		f, err := os.OpenFile(t.path, os.O_WRONLY, 0)
		if err != nil {
			return err
		}
		if err := f.Close(); err != nil || t.direct {
			return err
		}
	}
	f, err := t.temporary("")
	if err != nil {
		return fmt.Errorf("no file can be made in its folder (%s)", cause(err).Error())
	}
	return cmp.Or(f.Close(), os.Remove(f.Name()))
}

// temporary makes a new file, under a random name if it is given none.
func (t target) temporary(name string) (*os.File, error) {
	mode := fs.FileMode(0o666)
	if t.old != nil {
		mode = t.old.Mode().Perm()
	}
	name = cmp.Or(name, filepath.Join(filepath.Dir(t.path), ".mcsim-"+rand.Text()+".tmp"))
	return os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, mode)
}

func (t target) add(data []byte) error {
	f, err := os.OpenFile(t.path, os.O_WRONLY|os.O_APPEND, 0)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	return cmp.Or(err, f.Close())
}

func (t target) replace(temporary string, data []byte) error {
	f, err := t.temporary(temporary)
	if err != nil {
		return err
	}
	if t.old != nil {
		_ = f.Chmod(t.old.Mode().Perm()) // undoes the umask; some file systems have no modes
	}
	_, err = f.Write(data)
	if err = cmp.Or(err, f.Sync(), f.Close()); err == nil {
		err = rename(f.Name(), t.path)
	}
	if err != nil {
		_ = os.Remove(f.Name())
		return err
	}
	// This makes the new name last through a power cut, on systems that allow it.
	if folder, err := os.Open(filepath.Dir(t.path)); err == nil {
		_, _ = folder.Sync(), folder.Close()
	}
	return nil
}

// cause drops the file names from an error, as they may be temporary ones.
func cause(err error) error {
	if e, ok := errors.AsType[*fs.PathError](err); ok {
		return e.Err
	}
	if e, ok := errors.AsType[*os.LinkError](err); ok {
		return e.Err
	}
	return err
}

// Replaceable reports whether a path can be written again and again, as a pipe or a device cannot.
func Replaceable(path string) bool {
	info, err := os.Stat(path)
	return errors.Is(err, fs.ErrNotExist) || err == nil && info.Mode().IsRegular() && !strings.HasPrefix(path, "/dev/std") && !strings.HasPrefix(path, "/dev/fd/")
}
