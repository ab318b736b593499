//go:build unix

package saved

import (
	"errors"
	"os"

	"golang.org/x/sys/unix"
)

// lock returns errLocked if another holds the lock, and any other error if there are no locks.
func lock(f *os.File) error {
	err := unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB)
	if errors.Is(err, unix.EWOULDBLOCK) || errors.Is(err, unix.EINTR) {
		return errLocked
	}
	return err
}

// unlock removes the file first, so that it is never taken from under the next holder.
func unlock(f *os.File) {
	_ = os.Remove(f.Name())
	_ = f.Close()
}
