package gate

import (
	lru "github.com/hashicorp/golang-lru/v2"
	"golang.org/x/time/rate"
)

const (
	maxLimiters = 100_000
	// burstSeconds is how many seconds' worth of requests may come at once.
	burstSeconds = 2
)

type limits struct {
	perSecond int
	limiters  *lru.Cache[string, *rate.Limiter]
}

func newLimits(perSecond int) *limits {
	limiters, _ := lru.New[string, *rate.Limiter](maxLimiters)
	return &limits{perSecond, limiters}
}

// Allow counts one request against the rate limit, on this node, of a user's id or, for
// routes without a credential, of an address.
func (g *Gate) Allow(who string) bool {
	l := g.limits
	if l.perSecond == 0 {
		return true
	}
	limiter, ok := l.limiters.Get(who)
	if !ok {
		limiter = rate.NewLimiter(rate.Limit(l.perSecond), l.perSecond*burstSeconds)
		if raced, found, _ := l.limiters.PeekOrAdd(who, limiter); found {
			limiter = raced
		}
	}
	return limiter.Allow()
}
