package ctmc

// A tile is the part of a product that fits the vector registers, and a band the
// rows that one goroutine takes at a time, which stay in its cache.
const (
	tileRows    = 4
	tileColumns = 8
	band        = 64
)

// square sets each row of next as apply does for that row of r. Both add the same
// products in the same order.
func (r rung) square(next rung) {
	n := len(r)
	tiled := 0
	if hasVectors && n >= band {
		tiled = n / tileRows * tileRows
		panels := r.panels()
		inParts(tiled, band, func(_, low, high int) { r.squareBand(next, panels, low, high) })
	}
	inParts(n-tiled, band, func(_, low, high int) {
		for i := tiled + low; i < tiled+high; i++ {
			r.apply(next[i], r[i])
		}
	})
}

// squareWork is the cost of square.
func squareWork(states, width int) float64 {
	work := float64(states) * rowWork(states, width)
	if states >= band {
		return work / 4
	}
	return work
}

// panels returns the columns of r, tileColumns at a time and row after row.
func (r rung) panels() [][tileColumns]float64 {
	n, width := len(r), len(r[0])
	panels := make([][tileColumns]float64, n*((width+tileColumns-1)/tileColumns))
	for k, row := range r {
		for j := 0; j < width; j += tileColumns {
			copy(panels[j/tileColumns*n+k][:], row[j:])
		}
	}
	return panels
}

func (r rung) squareBand(next rung, panels [][tileColumns]float64, low, high int) {
	n, width := len(r), len(r[0])
	for j := 0; j < width; j += tileColumns {
		for i := low; i < high; i += tileRows {
			var sums [tileRows][tileColumns]float64
			for k := range sums {
				if first := max(j, n); first < j+tileColumns {
					copy(sums[k][first-j:], r[i+k][first:]) // integrals go on from what they were
				}
			}
			addTile(&sums, &r[i][0], width, &panels[j/tileColumns*n], n)
			for k := range sums {
				copy(next[i+k][j:], sums[k][:])
			}
		}
	}
	for _, row := range next[low:high] {
		restore(row[:n])
	}
}
