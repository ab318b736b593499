package ctmc

// A tile is the part of a product that fits the vector registers, and a band the
// rows that one goroutine takes at a time, which stay in its cache (Goto and van de
// Geijn, "Anatomy of high-performance matrix multiplication", 2008).
const (
	tileRows    = 4
	tileColumns = 8
	band        = 64
)

// square sets each row of next as apply does for that row of m. Both add the same
// products in the same order.
func (m power) square(next power) {
	n := len(m)
	tiled := 0
	if hasVectors && n >= band {
		tiled = n / tileRows * tileRows
		panels := m.panels()
		inParts(tiled, band, func(_, low, high int) { m.squareBand(next, panels, low, high) })
	}
	inParts(n-tiled, band, func(_, low, high int) {
		for i := tiled + low; i < tiled+high; i++ {
			m.apply(next[i], m[i])
		}
	})
}

// productWork is the cost of square.
func productWork(states, width int) float64 {
	work := float64(states) * rowWork(states, width)
	if states >= band {
		return work / 4
	}
	return work
}

// panels returns the columns of m, tileColumns at a time and row after row.
func (m power) panels() [][tileColumns]float64 {
	n, width := len(m), len(m[0])
	panels := make([][tileColumns]float64, n*((width+tileColumns-1)/tileColumns))
	for k, row := range m {
		for j := 0; j < width; j += tileColumns {
			copy(panels[j/tileColumns*n+k][:], row[j:])
		}
	}
	return panels
}

func (m power) squareBand(next power, panels [][tileColumns]float64, low, high int) {
	n, width := len(m), len(m[0])
	for j := 0; j < width; j += tileColumns {
		for i := low; i < high; i += tileRows {
			var sums [tileRows][tileColumns]float64
			for k := range sums {
				if first := max(j, n); first < j+tileColumns {
					copy(sums[k][first-j:], m[i+k][first:]) // integrals go on from what they were
				}
			}
			addTile(&sums, &m[i][0], width, &panels[j/tileColumns*n], n)
			for k := range sums {
				copy(next[i+k][j:], sums[k][:])
			}
		}
	}
	for _, row := range next[low:high] {
		normalise(row[:n])
	}
}
