// Package load is the load generator, the same for every server. It shares the machine with
// them, so it reads frames without decoding their JSON.
//
// Changes are due on a fixed schedule, however slowly they are answered. Each carries its due
// time in the card's title, and its latency runs from then until the event arrives. A delivery
// that never comes counts as infinitely late.
package load

import (
	"math"
	"math/bits"
	"sync/atomic"
	"time"
)

var origin = time.Now()

// now is the generator's monotonic clock.
func now() time.Duration { return time.Since(origin) }

// A bucket is at most 1/128 of its latency wide, and latencies are in microseconds.
const (
	precision = 7
	buckets   = 32 << precision
)

// Tally counts the deliveries of the changes that were due in one period.
type Tally struct {
	from, until time.Duration
	// Expected is how many deliveries those changes call for.
	Expected int64

	counts    [buckets]atomic.Int64
	delivered atomic.Int64
	// faults counts offsets that skipped or repeated, and subscriptions that did not recover.
	faults atomic.Int64
}

func bucketOf(latency time.Duration) int {
	micros := uint64(max(0, latency.Microseconds()))
	shift := max(0, bits.Len64(micros)-precision-1)
	return min(shift<<precision+int(micros>>shift), buckets-1)
}

// ceilingOf is the longest latency that falls in a bucket.
func ceilingOf(bucket int) time.Duration {
	shift := max(0, bucket>>precision-1)
	return time.Duration((bucket-shift<<precision+1)<<shift-1) * time.Microsecond
}

func (t *Tally) add(due, arrived time.Duration) {
	if t.from <= due && due < t.until {
		t.counts[bucketOf(arrived-due)].Add(1)
		t.delivered.Add(1)
	}
}

// Delivered is how many deliveries have arrived.
func (t *Tally) Delivered() int64 { return t.delivered.Load() }

// Wrong counts the deliveries that are missing, surplus or out of order.
func (t *Tally) Wrong() int64 {
	short := t.Expected - t.Delivered()
	return max(short, -short) + t.faults.Load()
}

// Quantile returns the milliseconds within which a share of the expected deliveries arrived.
func (t *Tally) Quantile(share float64) float64 {
	needed := int64(math.Ceil(share * float64(t.Expected)))
	for bucket := range t.counts {
		if needed -= t.counts[bucket].Load(); needed <= 0 {
			return ceilingOf(bucket).Seconds() * 1000
		}
	}
	return math.Inf(1)
}
