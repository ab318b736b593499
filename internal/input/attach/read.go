package attach

import (
	"errors"
	"io"
	"io/fs"
	"os"
)

// Read returns a file up to one byte past a limit, which is enough to see that it is too long.
// The error leaves out the path, as the caller's message has it.
func Read(path string, limit int) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, withoutPath(err)
	}
	return readAndClose(f, limit)
}

// ReadWithin is Read for a plain file in a folder. It follows no link that leaves the folder.
func ReadWithin(folder, name string, limit int) ([]byte, error) {
	root, err := os.OpenRoot(folder)
	if err != nil {
		return nil, withoutPath(err)
	}
	defer func() { _ = root.Close() }()
	if info, err := root.Stat(name); err == nil && !info.Mode().IsRegular() {
		return nil, errors.New("it is not a plain file")
	}
	f, err := root.Open(name)
	if err != nil {
		return nil, withoutPath(err)
	}
	return readAndClose(f, limit)
}

func readAndClose(f *os.File, limit int) ([]byte, error) {
	defer func() { _ = f.Close() }()
	content, err := io.ReadAll(io.LimitReader(f, int64(limit)+1))
	return content, withoutPath(err)
}

func withoutPath(err error) error {
	if inPath, ok := errors.AsType[*fs.PathError](err); ok {
		return inPath.Err
	}
	return err
}
