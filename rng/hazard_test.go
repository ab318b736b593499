package rng

import "testing"

// The hazards are from mpmath, at 50 digits or more.
var tails = []struct {
	Dist
	time, cumHazard, hazard float64
}{
	{Dist{Family: Weibull, Shape: 2.5, Scale: 10}, 1e-05, 1.0000000000000003e-15, 2.5e-10},
	{Dist{Family: Weibull, Shape: 2.5, Scale: 10}, 150, 871.4212528966688, 14.523687548277813},
	{Dist{Family: Lognormal, Mu: 1, Sigma: 0.5}, 1e-06, 2.9782047156861587e-193, 1.766950576956728e-185},
	{Dist{Family: Lognormal, Mu: 1, Sigma: 0.5}, 0.05, 6.667253313947605e-16, 2.163645057384705e-13},
	{Dist{Family: Lognormal, Mu: 1, Sigma: 0.5}, 170, 37.25554019405324, 0.09869637906802646},
	{Dist{Family: Lognormal, Mu: 1, Sigma: 0.5}, 200, 40.03447529976326, 0.08710005300535495},
	{Dist{Family: Lognormal, Mu: 1, Sigma: 0.5}, 100000000.0, 611.4308010156761, 6.974003182644089e-07},
	{Dist{Family: Lognormal, Mu: 1, Sigma: 0.5}, 1e+30, 9274.93917488848, 2.7232489870463405e-28},
	{Dist{Family: Normal, Mu: 0.125, Sigma: 1}, 1e-15, 7.200475955025258e-16, 0.720047595502526},
	{Dist{Family: Normal, Mu: 0.125, Sigma: 1}, 1e-06, 7.200478997398086e-07, 0.7200482039771308},
	{Dist{Family: Normal, Mu: 0.125, Sigma: 1}, 0.4, 0.3390528958353009, 0.9808016137539806},
	{Dist{Family: Normal, Mu: 0.125, Sigma: 1}, 0.5, 0.44062497883700863, 1.0509421152991767},
	{Dist{Family: Normal, Mu: 0.125, Sigma: 1}, 40, 799.0148154642234, 39.900046923834196},
	{Dist{Family: Normal, Mu: 3, Sigma: 1}, 1e-13, 4.4378390421263307e-16, 0.004437839042126997},
	{Dist{Family: Normal, Mu: 3, Sigma: 1}, 0.01, 4.505103157363108e-05, 0.004572968730380459},
	{Dist{Family: Normal, Mu: 3, Sigma: 1}, 0.12, 0.0006395453337701396, 0.006319291522950198},
	{Dist{Family: Normal, Mu: 3, Sigma: 1}, 0.13, 0.0007036580049899422, 0.006504024985175001},
	{Dist{Family: Normal, Mu: 3, Sigma: 1}, 50, 1109.2681875072883, 47.02125737564736},
	{Dist{Family: Normal, Mu: 20, Sigma: 1}, 1e-09, 5.520948417369248e-97, 5.520948472578731e-88},
	{Dist{Family: Normal, Mu: 20, Sigma: 1}, 0.02, 1.3575697270292965e-89, 8.234640028362602e-88},
	{Dist{Family: Normal, Mu: 20, Sigma: 1}, 0.03, 2.269045590934236e-89, 1.0055297904367883e-87},
	{Dist{Family: Normal, Mu: 20, Sigma: 1}, 12, 6.220960574271786e-16, 5.052271083536895e-15},
	{Dist{Family: Normal, Mu: 20, Sigma: 1}, 120, 5005.524208694205, 100.00999800099926},
	{Dist{Family: Gamma, Shape: 0.015625, Scale: 1}, 1e-200, 0.0007568236293863895, 1.1829845197690934e+195},
	{Dist{Family: Gamma, Shape: 0.015625, Scale: 1}, 0.9, 5.490668182697526, 1.7234344387373368},
	{Dist{Family: Gamma, Shape: 0.015625, Scale: 1}, 1.1, 5.824018599633905, 1.616291403410408},
	{Dist{Family: Gamma, Shape: 0.015625, Scale: 1}, 600, 610.448677567234, 1.0016379041287509},
	{Dist{Family: Gamma, Shape: 0.5, Scale: 1}, 1e-30, 1.1283791670955133e-15, 564189583547756.9},
	{Dist{Family: Gamma, Shape: 0.5, Scale: 1}, 2000, 2004.3730660166382, 1.0002498751559616},
	{Dist{Family: Gamma, Shape: 3, Scale: 1}, 1e-05, 1.666654166716667e-16, 4.999950000250001e-11},
	{Dist{Family: Gamma, Shape: 3, Scale: 1}, 3.9, 1.3738714356704176, 0.6081567373050779},
	{Dist{Family: Gamma, Shape: 3, Scale: 1}, 4, 1.4350506425384633, 0.6153846153846154},
	{Dist{Family: Gamma, Shape: 3, Scale: 1}, 520, 508.18164341301815, 0.9961612425490528},
	{Dist{Family: Gamma, Shape: 3, Scale: 1}, 1000000.0, 999973.0621240647, 0.999998000002},
	{Dist{Family: Gamma, Shape: 30, Scale: 1}, 4, 9.134135636972061e-17, 5.97066907036922e-16},
	{Dist{Family: Gamma, Shape: 30, Scale: 1}, 30, 0.7429321685793004, 0.15268432406859256},
	{Dist{Family: Gamma, Shape: 30, Scale: 1}, 700, 581.2334622614, 0.9586329790408551},
	{Dist{Family: Gamma, Shape: 1000, Scale: 1}, 770, 1.2927658065311177e-15, 3.915968229374406e-16},
	{Dist{Family: Gamma, Shape: 1000, Scale: 1}, 1001, 0.727348334897787, 0.026067906993033543},
	{Dist{Family: Gamma, Shape: 1000, Scale: 1}, 2400, 529.2418560182773, 0.5840463860134306},
	{Dist{Family: Gamma, Shape: 2e7, Scale: 1}, 19965000, 2.425162058260923e-15, 4.318668455519399e-18},
	{Dist{Family: Gamma, Shape: 2e7, Scale: 1}, 20000500, 0.7864463593024342, 0.00019463423292913405},
	{Dist{Family: Gamma, Shape: 2e7, Scale: 1}, 20150000, 564.1358272400195, 0.007450823557663089},
	{Dist{Family: Gamma, Shape: 2e7, Scale: 1}, 20250000, 1554.5428859146612, 0.012349676440493411},
	{Dist{Family: Uniform, Max: 4}, 4e-15, 1.0000000000000007e-15, 0.2500000000000003},
	{Dist{Family: Uniform, Max: 4}, 3.999999999999, 29.01722658041752, 999911107320.27},
	{Dist{Family: Triangular, Max: 4}, 2e-15, 1.0000000000000003e-15, 0.5000000000000002},
	{Dist{Family: Triangular, Max: 4}, 3.999999999999, 58.03445316083504, 1999822214640.54},
	{Dist{Family: Triangular, Mode: 4, Max: 4}, 1e-07, 6.250000000000001e-16, 1.2500000000000008e-08},
	{Dist{Family: Triangular, Mode: 4, Max: 4}, 3.999999999999, 28.324079399857702, 999911107320.145},
}

func TestTailsKeepTheirDigits(t *testing.T) {
	for _, c := range tails {
		t.Run(c.String(), func(t *testing.T) {
			near(t, "CumHazard", c.CumHazard(c.time), c.cumHazard, 1e-12)
			near(t, "Hazard", c.Hazard(c.time), c.hazard, 1e-12)
			near(t, "AtCumHazard", c.AtCumHazard(c.cumHazard), c.time, 1e-12)
		})
	}
}

func TestAtCumHazardInvertsCumHazard(t *testing.T) {
	for _, d := range table {
		if d.Max > 0 || d.Location > 0 {
			continue // a float64 cannot tell times so near an end apart
		}
		for h := 1e-20; h < 1e6 && d.AtCumHazard(h) < 1e300; h *= 1.37 {
			near(t, d.String(), d.CumHazard(d.AtCumHazard(h)), h, 1e-12)
		}
	}
}

func BenchmarkHazards(b *testing.B) {
	for _, d := range table {
		b.Run(d.String()+"/CumHazard", func(b *testing.B) {
			mean := d.Mean()
			for b.Loop() {
				d.CumHazard(mean)
			}
		})
		b.Run(d.String()+"/AtCumHazard", func(b *testing.B) {
			for b.Loop() {
				d.AtCumHazard(0.3)
			}
		})
	}
}
