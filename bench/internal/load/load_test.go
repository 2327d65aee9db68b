package load

import (
	"fmt"
	"math"
	"strings"
	"testing"
	"time"

	"github.com/centrifugal/protocol"
	"github.com/stretchr/testify/require"
)

func TestALatencyIsRoundedUpByLessThanAPercent(t *testing.T) {
	for latency := time.Microsecond; latency < time.Hour; latency += (latency/97 + time.Microsecond).Truncate(time.Microsecond) {
		rounded := ceilingOf(bucketOf(latency))
		require.GreaterOrEqual(t, rounded, latency)
		require.Less(t, float64(rounded), 1.01*float64(latency))
	}
}

func TestAMissingDeliveryIsInfinitelyLate(t *testing.T) {
	tally := &Tally{until: time.Second, Expected: 100}
	for i := range 98 {
		tally.add(0, time.Duration(i+1)*time.Millisecond)
	}
	require.InEpsilon(t, 50, tally.Quantile(0.5), 0.01)
	require.True(t, math.IsInf(tally.Quantile(0.99), 1))
	require.EqualValues(t, 2, tally.Wrong())

	tally.add(0, 700*time.Millisecond)
	require.InEpsilon(t, 700, tally.Quantile(0.99), 0.01)
}

func TestChangesOfAnotherPeriodAreNotCounted(t *testing.T) {
	tally := &Tally{from: time.Second, until: 2 * time.Second}
	for _, due := range []time.Duration{time.Second - 1, time.Second, 2 * time.Second} {
		tally.add(due, 3*time.Second)
	}
	require.EqualValues(t, 1, tally.Delivered())
}

func publications(offsets ...uint64) (all []*protocol.Publication) {
	for _, offset := range offsets {
		data := fmt.Sprintf(`{"data":{"title":%q,"offset":99},"at":"2027-01-01T10:00:00Z"}`, stamped(time.Millisecond))
		all = append(all, &protocol.Publication{Offset: offset, Data: protocol.Raw(data)})
	}
	return all
}

func pushes(offsets ...uint64) (all []*protocol.Reply) {
	for _, pub := range publications(offsets...) {
		all = append(all, &protocol.Reply{Push: &protocol.Push{Channel: "org:a:board:b", Pub: pub}})
	}
	return all
}

func TestEveryOffsetIsChecked(t *testing.T) {
	resumed := func(recovered bool, offsets ...uint64) []*protocol.Reply {
		return []*protocol.Reply{{Id: 3, Subscribe: &protocol.SubscribeResult{
			Epoch: "e", Offset: 7, Recovered: recovered, Publications: publications(offsets...),
		}}}
	}
	cursor := &protocol.Reply{Push: &protocol.Push{Pub: &protocol.Publication{Data: protocol.Raw(`{"x":1}`)}}}
	withEpoch := pushes(8)
	withEpoch[0].Push.Pub.Epoch = "e"
	for name, c := range map[string]struct {
		replies           []*protocol.Reply
		delivered, faults int64
	}{
		"in order":             {pushes(8, 9, 10), 3, 0},
		"with an epoch":        {withEpoch, 1, 0},
		"a gap":                {pushes(8, 10, 11), 3, 1},
		"a repeat":             {pushes(8, 8, 9), 2, 1},
		"a swap":               {pushes(9, 8, 10), 2, 2},
		"presence in between":  {append(pushes(8), cursor), 1, 0},
		"recovered":            {append(resumed(true, 8, 9), pushes(10)...), 3, 0},
		"recovered with a gap": {resumed(true, 9), 1, 1},
		"not recovered":        {resumed(false), 0, 1},
	} {
		t.Run(name, func(t *testing.T) {
			var lines []string
			for _, r := range c.replies {
				line, err := protocol.DefaultJsonReplyEncoder.Encode(r)
				require.NoError(t, err)
				lines = append(lines, string(line))
			}
			s, tally := &socket{crowd: NewCrowd(), offset: 7, epoch: "e"}, &Tally{until: time.Second, Expected: c.delivered}
			s.crowd.tally.Store(tally)

			_, err := s.handle([]byte(strings.Join(lines, "\n")), 5*time.Millisecond)
			require.NoError(t, err)
			require.Equal(t, c.delivered, tally.Delivered())
			require.Equal(t, c.faults, tally.Wrong())
			if c.delivered > 0 {
				require.InEpsilon(t, 4, tally.Quantile(1), 0.01, "latency runs from the due time")
			}
		})
	}
}

func TestASlowStepDoesNotMoveTheSchedule(t *testing.T) {
	start := now() - time.Minute
	var dues []time.Duration
	pace(start, 3, 4, func(_ int, due time.Duration) { dues = append(dues, due-start) })
	require.Equal(t, []time.Duration{0, 250 * time.Millisecond, 500 * time.Millisecond}, dues)
}
