//go:build unix

package safefile

import (
	"cmp"
	"errors"
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/mcsim/mcsim/internal/spec"
)

func must(t *testing.T, errs ...error) {
	t.Helper()
	if err := cmp.Or(errs...); err != nil {
		t.Fatal(err)
	}
}

func expect(t *testing.T, path, want string) {
	t.Helper()
	if got, err := os.ReadFile(path); err != nil || string(got) != want {
		t.Errorf("%s holds %q, not %q (%v)", path, got, want, err)
	}
}

func TestWriteReplacesInOneStep(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("r", []byte("old"), 0o600), os.Chmod("r", 0o662), os.Symlink("r", "link"))
	reader, err := os.Open("r")
	must(t, err, Check("link"))
	expect(t, "r", "old")
	must(t, Write("link", []byte("new")))
	expect(t, "r", "new")

	seen := make([]byte, 3)
	_, err = reader.Read(seen)
	if must(t, err, reader.Close()); string(seen) != "old" {
		t.Error("the old file was written in place")
	}
	entries, err := os.ReadDir(".")
	if must(t, err); len(entries) != 2 || entries[0].Type() != fs.ModeSymlink {
		t.Errorf("the folder holds %v", entries)
	}
	if info, err := os.Stat("r"); err != nil || info.Mode() != 0o662 {
		t.Errorf("the mode is lost: %v, %v", info, err)
	}
}

func TestLinkToAFileYetToBeMade(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("a/b", 0o700), os.Symlink("a/b", "short"), os.Symlink("../r", "a/b/link"), Check("short/link"))
	if _, err := os.Stat("a/r"); err == nil {
		t.Error("Check made the file")
	}
	if !Same("short/link", "a/r") || Same("a/r", "r") {
		t.Error("Same does not follow the links")
	}
	must(t, Write("short/link", []byte("new")))
	expect(t, "a/r", "new")
}

func TestCheckRefuses(t *testing.T) {
	t.Chdir(t.TempDir())
	must(t, os.WriteFile("model", nil, 0o600), os.Link("model", "hard"), os.Symlink("model", "soft"), os.Symlink("loop", "loop"),
		os.WriteFile("locked", nil, 0o400), os.Mkdir("closed", 0o500))
	paths := []string{"model", "./model", "hard", "soft", "loop", ".", "new/", "missing/r", "model/r", strings.Repeat("x", 300)}
	if os.Getuid() != 0 {
		paths = append(paths, "locked", "closed/r")
	}
	for _, path := range paths {
		if err := Check(path, "model"); !errors.As(err, new(*spec.InputError)) {
			t.Errorf("%s: %v", path, err)
		}
	}
	must(t, Check(os.DevNull, os.DevNull), Write(os.DevNull, []byte("x")))
}
