package cli

import (
	"context"
	"fmt"

	"smpprun/runner/internal/human"
)

// detach submits the pending jobs to the cluster, and does not wait for them.
func (s *session) detach(ctx context.Context, asJSON bool) error {
	parcels := s.plan.Parcels()
	submitted, err := s.cluster.Submit(ctx, parcels)
	if err != nil {
		return err
	}
	underWay := len(parcels) - submitted
	hardware := len(s.plan.Pending()) - len(parcels)
	if asJSON {
		return s.printJSON(map[string]int{"submitted": submitted, "under_way": underWay, "hardware": hardware})
	}
	if hardware > 0 {
		fmt.Fprintf(s.out, "Left for an apply without --detach: %s on hardware.\n", human.Count(hardware, "job"))
	}
	if isRacing(s.plan) {
		fmt.Fprintln(s.out, "Tuning goes in rounds, and each apply with --detach submits the next once the last has ended.")
	}
	fmt.Fprintf(s.out, "Submitted %s; %d were under way already.\n", human.Count(submitted, "job"), underWay)
	fmt.Fprintln(s.out, "To collect them and write the reports, run the same command without --detach.")
	return nil
}
