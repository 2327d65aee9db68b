// Command bench measures Boardcast against its targets and against a server on the centrifuge
// library. It starts Postgres, Redis and the servers on loopback, and needs Linux.
// docs/performance.md describes the method.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"
	"time"
)

type options struct {
	runs       int
	length     time.Duration
	scale      float64
	writeDelay time.Duration
	// binary is a Boardcast that is built already, and profiles a folder to write to.
	binary, profiles string
	servers          []string
}

func main() {
	log.SetFlags(log.Ltime)
	var o options
	names := make([]string, len(rows))
	for i, r := range rows {
		names[i] = r.name
	}
	picked := flag.String("rows", strings.Join(names, ","), "the rows to measure")
	servers := flag.String("servers", strings.Join(append([]string{boardcast}, peers...), ","), "the servers to compare")
	flag.IntVar(&o.runs, "runs", 3, "how often to measure each row")
	flag.DurationVar(&o.length, "time", 4*time.Second, "how long one measurement lasts")
	flag.Float64Var(&o.scale, "scale", 1, "the share of each row's sockets to open, for a trial")
	flag.DurationVar(&o.writeDelay, "write-delay", 50*time.Millisecond, "the write delay of "+peerTuned)
	flag.StringVar(&o.binary, "boardcast", "", "a binary to measure, in place of building this checkout")
	flag.StringVar(&o.profiles, "profile", "", "a folder for profiles and SQL statistics, which slow the run")
	flag.Parse()
	o.servers = strings.Split(*servers, ",")

	chosen, err := pick(strings.Split(*picked, ","))
	if err == nil {
		err = o.check()
	}
	if err == nil {
		err = run(context.Background(), o, chosen)
	}
	if err != nil {
		log.Fatal(err)
	}
}

func (o options) check() error {
	for _, name := range o.servers {
		if name != boardcast && !slices.Contains(peers, name) {
			return fmt.Errorf("there is no server %q: -help lists them", name)
		}
	}
	if o.runs < 1 || o.length < time.Second || o.scale <= 0 || o.scale > 1 {
		return errors.New("-runs must be at least 1, -time at least 1s, and -scale above 0 and at most 1")
	}
	return nil
}

func pick(names []string) (chosen []row, err error) {
	for _, name := range names {
		i := slices.IndexFunc(rows, func(r row) bool { return r.name == name })
		if i < 0 {
			return nil, fmt.Errorf("there is no row %q: -help lists them", name)
		}
		chosen = append(chosen, rows[i])
	}
	return chosen, nil
}

// run prints what it has measured even if a measurement fails. What it starts ends with this
// process, however that ends.
func run(ctx context.Context, o options, chosen []row) (failed error) {
	if o.profiles != "" {
		if err := os.MkdirAll(o.profiles, 0o755); err != nil {
			return err
		}
	}
	s, err := newStage(ctx, o)
	defer s.close()
	if err != nil {
		return err
	}
	measured := figures{}
	for turn := range o.runs {
		for _, r := range chosen {
			servers := []string{boardcast}
			if r.compared {
				// No server always follows the same one.
				first := turn % len(o.servers)
				servers = slices.Concat(o.servers[first:], o.servers[:first])
			}
			for _, name := range servers {
				if err := s.measure(ctx, r, name, measured); err != nil {
					err = fmt.Errorf("run %d of %s on %s: %w", turn+1, r.name, name, err)
					log.Print(err)
					failed = errors.Join(failed, err)
				}
			}
		}
	}
	fmt.Printf("Medians of %d runs of %s, with %g%% of the sockets.\n\n", o.runs, o.length, o.scale*100)
	measured.print(os.Stdout, chosen)
	return failed
}
