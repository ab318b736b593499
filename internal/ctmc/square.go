package ctmc

// A tile is the part of a product that fits the vector registers, and a band the
// rows that one goroutine takes at a time, which stay in its cache.
const (
	tileRows    = 4
	tileColumns = 8
	band        = 64
)

// square sets the rows of next from low to high, as apply does for each row of
// r. Both add the same products in the same order.
func (r rung) square(next rung, low, high int) {
	n, width := len(r), len(r[0])
	tiled := low
	if hasTiles && n >= band {
		tiled += (high - low) / tileRows * tileRows
	}
	for i := tiled; i < high; i++ {
		r.apply(next[i], r[i])
	}
	if tiled == low {
		return
	}
	panel := make([][tileColumns]float64, n)
	for j := 0; j < width; j += tileColumns {
		for k, row := range r {
			copy(panel[k][:], row[j:])
		}
		for i := low; i < tiled; i += tileRows {
			var sums [tileRows][tileColumns]float64
			for k := range sums {
				if first := max(j, n); first < j+tileColumns {
					copy(sums[k][first-j:], r[i+k][first:]) // integrals go on from what they were
				}
			}
			addTile(&sums, &r[i][0], width, &panel[0], n)
			for k := range sums {
				copy(next[i+k][j:], sums[k][:])
			}
		}
	}
	for _, row := range next[low:tiled] {
		restore(row[:n])
	}
}
