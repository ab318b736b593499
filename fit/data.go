package fit

import (
	"slices"

	"github.com/mcsim/mcsim/internal/input/lifedata"
	"github.com/mcsim/mcsim/internal/spec"
)

// Data is the ages of some failed and surviving units, checked. It never
// changes, so goroutines may share it.
type Data struct{ read lifedata.Data }

// Warnings returns what is doubtful about the way in which a file was read.
func (d *Data) Warnings() []string {
	if d == nil {
		return nil
	}
	return slices.Clone(d.read.Warnings)
}

// Summary says what the data hold, and how they were read.
func (d *Data) Summary() Summary {
	if d == nil {
		return Summary{}
	}
	s := Summary(d.read.Summary)
	s.Ignored, s.FailedValues, s.SurvivorValues = slices.Clone(s.Ignored), slices.Clone(s.FailedValues), slices.Clone(s.SurvivorValues)
	return s
}

// Summary counts the units of some data, and says how their file was read.
type Summary struct {
	File  string `json:"file"` // empty for data from NewData
	Sheet string `json:"sheet,omitempty"`
	// Columns names the column that had each role, if any did.
	Columns struct {
		Time     string `json:"time"`
		Status   string `json:"status,omitempty"`
		Censored string `json:"censored,omitempty"`
		Count    string `json:"count,omitempty"`
		Entry    string `json:"entry,omitempty"`

		Start        string `json:"start,omitempty"`
		LastGood     string `json:"last_good,omitempty"`
		SurvivorTime string `json:"survivor_time,omitempty"`
		Failures     string `json:"failures,omitempty"`
		Survivors    string `json:"survivors,omitempty"`
		Exposure     string `json:"exposure,omitempty"`
		Unit         string `json:"unit,omitempty"`
		Group        string `json:"group,omitempty"`
		Mode         string `json:"mode,omitempty"`
	} `json:"columns"`
	Ignored        []string `json:"ignored_columns,omitempty"`
	FailedValues   []string `json:"failed_values,omitempty"`
	SurvivorValues []string `json:"survivor_values,omitempty"`
	// TimeUnit is the unit of the ages, as a model spells it, if the file names one.
	TimeUnit    string `json:"time_unit,omitempty"`
	Failures    int64  `json:"failures"`
	Survivors   int64  `json:"survivors"`
	LateEntries int64  `json:"late_entries"`

	// IntervalFailures counts those of the Failures that are known only to lie between two ages.
	IntervalFailures int64 `json:"interval_failures,omitempty"`
	// Exposure is the total time in which the failures were counted, for a file that gives no ages.
	Exposure float64 `json:"exposure,omitempty"`
	// UsageUnit is the unit of ages that are not times, such as km or cycles.
	UsageUnit string `json:"usage_unit,omitempty"`
	// DateOrder is that in which dates such as 03/04/2021 were read.
	DateOrder string `json:"date_order,omitempty"`
	// Until is the day on which the survivors were last seen, if the options gave it.
	Until string `json:"until,omitempty"`
}

// ReadOptions settle what a file leaves open. The zero value finds the columns
// from their headers and cells, and refuses a file that can be read in two ways.
// A column is given by its header, by its number from 1, or as "none".
type ReadOptions struct {
	TimeColumn     string // the ages, or the dates or meter readings at which the lives ended
	StatusColumn   string // the status, where 1 or yes is a failure
	CensoredColumn string // the status, where 1 or yes is a survivor
	CountColumn    string // how many units a row stands for
	EntryColumn    string // the age at which watching began
	// Failed lists the statuses that mean a failure. All others are survivors.
	Failed []string
	// Decimal is the decimal mark: "point" or "comma".
	Decimal string
	// Sheet is the sheet of an xlsx workbook.
	Sheet string

	StartColumn        string // the date or the meter reading at which each life began
	LastGoodColumn     string // the last inspection that a unit passed, before it was found failed at its time
	SurvivorTimeColumn string // the time of a survivor, where that of a failure has a column of its own
	FailuresColumn     string // how many units failed
	SurvivorsColumn    string // how many units survived, beside the FailuresColumn
	ExposureColumn     string // the total time in which the failures were counted, in place of the TimeColumn
	UnitColumn         string // the unit of each row's ages
	GroupColumn        string // the types of unit, which are fitted apart
	ModeColumn         string // the failure modes, each of which gets a fit too
	// Until is the date on which the survivors were last seen, such as "2024-01-31".
	Until string
	// DateOrder is "dmy", "mdy" or "ymd", for dates that leave it open.
	DateOrder string
}

// Load reads a file of delimited text, such as CSV, or an xlsx workbook.
func Load(path string, o ReadOptions) (*Data, error) {
	return seal(lifedata.Load(path, lifedata.Options(o)))
}

// Parse reads the contents of such a file. The name appears in errors.
func Parse(name string, source []byte, o ReadOptions) (*Data, error) {
	return seal(lifedata.Parse(name, source, lifedata.Options(o)))
}

func seal(read *lifedata.Data, err error) (*Data, error) {
	if err != nil {
		return nil, err
	}
	return &Data{*read}, nil
}

// Observation is what was seen of one unit, or of several alike. Make one with
// [Failure], [FailureBetween] or [Survivor].
type Observation struct {
	row  lifedata.Row
	made bool
}

// Failure is a unit that failed at an age.
func Failure(age float64) Observation {
	return Observation{lifedata.Row{Time: age, Count: 1, Failed: true}, true}
}

// FailureBetween is a unit that worked at one age and was found failed at a later
// one: an interval-censored life, or a left-censored one if lastGood is 0.
func FailureBetween(lastGood, found float64) Observation {
	return Observation{lifedata.Row{Time: found, LastGood: lastGood, Count: 1, Failed: true, Between: true}, true}
}

// Survivor is a unit that still worked when it was last seen, at an age: a
// suspension, or right-censored life.
func Survivor(age float64) Observation { return Observation{lifedata.Row{Time: age, Count: 1}, true} }

// Count returns the same observation of n units.
func (o Observation) Count(n int64) Observation {
	o.row.Count = float64(n)
	return o
}

// Entry returns the observation of a unit that was watched only from an age on:
// a late entry, or left-truncated life.
func (o Observation) Entry(age float64) Observation {
	o.row.Entry = age
	return o
}

// NewData checks some observations as the rows of a file are checked.
func NewData(observations ...Observation) (*Data, error) {
	d := &Data{}
	for i, o := range observations {
		if !o.made {
			return nil, spec.Refuse("observation %d is neither a Failure nor a Survivor", i+1)
		}
		if err := d.read.Add(o.row); err != nil {
			return nil, spec.Refuse("observation %d: %v", i+1, err)
		}
	}
	return d, nil
}
