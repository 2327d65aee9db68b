package store

import (
	"context"
	"time"

	"github.com/google/uuid"
)

// FigurePeriod asks for figures on a run of days in the organisation's time zone.
type FigurePeriod struct {
	Days int    `query:"days" minimum:"1" maximum:"366" default:"30"`
	To   string `query:"to" format:"date" doc:"The last day. By default, and at the latest, today."`
}

func (p FigurePeriod) args() (args, error) {
	a := args{"days": p.Days, "to": nil}
	if p.To != "" {
		to, err := time.Parse(time.DateOnly, p.To)
		if err != nil || to.Year() < 1970 {
			return nil, invalid("query.to", "Give a day from 1970 on, as YYYY-MM-DD.")
		}
		a["to"] = to
	}
	return a, nil
}

// CoveredDays says which days some figures are for.
type CoveredDays struct {
	TimeZone string `json:"time_zone"`
	From     string `json:"from" format:"date"`
	To       string `json:"to" format:"date"`
}

// CardCounts counts cards as they are now, less those archived or in an archived list.
type CardCounts struct {
	Open    int `json:"open"`
	Done    int `json:"done"`
	Overdue int `json:"overdue" doc:"These are among the open ones."`
}

// ListFigures counts one list's cards.
type ListFigures struct {
	ListID uuid.UUID `json:"list_id" format:"uuid"`
	Title  string    `json:"title"`
	CardCounts
}

// PriorityFigures counts the cards of one priority.
type PriorityFigures struct {
	Priority string `json:"priority" enum:"urgent,high,medium,low,none"`
	CardCounts
}

// LabelFigures counts the cards with one label.
type LabelFigures struct {
	LabelID uuid.UUID `json:"label_id" format:"uuid"`
	Name    string    `json:"name"`
	Color   string    `json:"color"`
	CardCounts
}

// DayFigures counts the cards created and done on one day, archived ones included.
type DayFigures struct {
	Day     string `json:"day" format:"date"`
	Created int    `json:"created"`
	Done    int    `json:"done"`
}

// Durations sums up how long some cards took. The hours are null when there are no cards.
type Durations struct {
	Cards       int      `json:"cards"`
	MeanHours   *float64 `json:"mean_hours"`
	MedianHours *float64 `json:"median_hours"`
	P85Hours    *float64 `json:"p85_hours"`
}

// Flow is the data of a cumulative flow diagram.
type Flow struct {
	Days  []string   `json:"days" doc:"The days that have a snapshot, and today."`
	Lists []FlowBand `json:"lists" doc:"In the board's order, and then lists since deleted."`
}

// FlowBand is one list over time.
type FlowBand struct {
	ListID uuid.UUID `json:"list_id" format:"uuid"`
	Title  string    `json:"title"`
	Cards  []int     `json:"cards" doc:"One count for each of the days."`
}

// BoardFigures are a board's analytics.
type BoardFigures struct {
	BoardID uuid.UUID `json:"board_id" format:"uuid"`
	CoveredDays
	Cards      CardCounts        `json:"cards"`
	ByList     []ListFigures     `json:"by_list"`
	ByPriority []PriorityFigures `json:"by_priority"`
	ByLabel    []LabelFigures    `json:"by_label" doc:"The labels in use, the commonest first."`

	Days              []DayFigures `json:"days"`
	Created           int          `json:"created" doc:"Cards created in the period."`
	Done              int          `json:"done" doc:"Cards done in the period."`
	ThroughputPerWeek float64      `json:"throughput_per_week"`
	LeadTime          Durations    `json:"lead_time" doc:"From creation to done."`
	CycleTime         Durations    `json:"cycle_time" doc:"From the first change of list to done."`
	Flow              Flow         `json:"flow"`
}

// BoardFigures works out a board's analytics.
func (t Tenant) BoardFigures(ctx context.Context, board uuid.UUID, p FigurePeriod) (BoardFigures, error) {
	var row struct{ Figures BoardFigures }
	a, err := p.args()
	if err != nil {
		return row.Figures, err
	}
	a["board"] = board
	err = t.read(ctx, one(&row, `SELECT figures FROM board_figures(@org, @board, @days, @to) figures WHERE figures IS NOT NULL`, a))
	return row.Figures, err
}

// DailyReport is whether an admin gets the daily report by mail.
type DailyReport struct {
	Enabled bool `json:"enabled"`
}

// DailyReport reads the member's own choice.
func (t Tenant) DailyReport(ctx context.Context) (r DailyReport, err error) {
	err = t.read(ctx, one(&r, `SELECT EXISTS (SELECT FROM report_readers WHERE org_id = @org AND user_id = @user) AS enabled`, nil))
	return r, err
}

// SetDailyReport records the member's own choice.
func (t Tenant) SetDailyReport(ctx context.Context, r DailyReport) error {
	if r.Enabled {
		return t.write(ctx, exec(`INSERT INTO report_readers (org_id, user_id) VALUES (@org, @user) ON CONFLICT DO NOTHING`, nil))
	}
	return t.write(ctx, exec(`DELETE FROM report_readers WHERE org_id = @org AND user_id = @user`, nil))
}
