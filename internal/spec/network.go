package spec

// Graph is how the members of a network block are joined. It knows them by their
// places in the block's list, and has None where nothing can fail.
type Graph struct {
	Junctions []Junction
	Links     []Link
}

// Junction is a node of a network.
type Junction struct {
	Name         string `json:"-"`
	Member       int    // that it fails with
	Source, Sink bool
}

// Link joins two junctions.
type Link struct {
	From, To int
	Both     bool // ways
	Member   int  // that it goes through
}
