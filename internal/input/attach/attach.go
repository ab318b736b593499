// Package attach reads the files of a model, and lets them travel with it as one source,
// so that its hash covers them, and checkpoints, parts and jobs hold them.
package attach

import (
	"bytes"
	"encoding/base64"
	"fmt"
	"strconv"
	"strings"
)

// Each file follows the model on a line of its own, which YAML takes for a
// comment. Saved work has this form, so it must stay readable.
const mark = "\n#mcsim-file "

// File is one that a model names.
type File struct {
	Name    string // from the model's folder, with slashes
	Content []byte
}

// Join returns a new source that holds one more file.
func Join(source []byte, f File) []byte {
	return fmt.Appendf(bytes.Clone(source), "%s%s %q", mark, base64.StdEncoding.EncodeToString(f.Content), f.Name)
}

// Split is the reverse of Join. A source that it cannot take apart is all model.
func Split(source []byte) (model []byte, files []File) {
	pieces := bytes.Split(source, []byte(mark))
	for _, piece := range pieces[1:] {
		encoded, quoted, _ := strings.Cut(string(piece), " ")
		content, err := base64.StdEncoding.DecodeString(encoded)
		name, badName := strconv.Unquote(strings.TrimSpace(quoted))
		if err != nil || badName != nil {
			return source, nil
		}
		files = append(files, File{name, content})
	}
	return pieces[0], files
}
