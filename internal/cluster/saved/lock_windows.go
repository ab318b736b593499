package saved

import (
	"errors"
	"os"

	"golang.org/x/sys/windows"
)

// lock returns errLocked if another holds the lock, and any other error if there are no locks.
func lock(f *os.File) error {
	const flags = windows.LOCKFILE_EXCLUSIVE_LOCK | windows.LOCKFILE_FAIL_IMMEDIATELY
	err := windows.LockFileEx(windows.Handle(f.Fd()), flags, 0, 1, 0, new(windows.Overlapped))
	if errors.Is(err, windows.ERROR_LOCK_VIOLATION) {
		return errLocked
	}
	return err
}

// unlock closes the file first, as Windows removes none that is open, be it here or by the next holder.
func unlock(f *os.File) {
	_ = f.Close()
	_ = os.Remove(f.Name())
}
