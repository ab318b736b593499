package kernel

func widestPath() path { return pathGo }

func steps(state *Xoshiro, dst []uint64) { stepsGo(state, dst) }
func uniforms(dst []float64, words []uint64, slope, offset float64) {
	uniformsGo(dst, words, slope, offset)
}
func exponentials(dst []float64, words []uint64, factor float64) { exponentialsGo(dst, words, factor) }
func normals(dst []float64, words []uint64, cut, kept float64)   { normalsGo(dst, words, cut, kept) }
func logs(x []float64)                                           { logsGo(x) }
func exps(x []float64, a, b, c, d float64)                       { expsGo(x, a, b, c, d) }
func ramp(x []float64, a, b float64)                             { rampGo(x, a, b) }
func least(dst, x []float64)                                     { leastGo(dst, x) }
func greatest(dst, x []float64)                                  { greatestGo(dst, x) }
func add(dst, x []float64)                                       { addGo(dst, x) }
func order(dst, x []float64)                                     { orderGo(dst, x) }
func scale(dst []float64, c float64)                             { scaleGo(dst, c) }
func count(x []float64, c float64) int                           { return countGo(x, c) }
func sum(t *[Lanes]float64, x []float64)                         { sumGo(t, x) }
func powers(t *[4][Lanes]float64, x []float64, m float64)        { powersGo(t, x, m) }
func jump(t *Table, g, s *Walkers, b []uint64, w []float64, h float64) int {
	return jumpGo(t, g, s, b, w, h)
}
