package e2e

import "testing"

func TestSlurmTunesSettingsThatDependOnTheInstance(t *testing.T) {
	p := onSlurm(t, `repetitions = 1
		dataset "d" {
			generate { requests = [6, 7, 8] }
		}
		encoding "scaled" { penalty = 5000 * instance.requests / 3 }
		anneal {
			for_each = [1, 20]
			sweeps   = each.value * instance.variables
			reads    = 20
			tune { train = [dataset.d["g006"], dataset.d["g007"]] }
		}`)
	p.submit("--detach").wait(0, "Tuning goes in rounds")
	// A cluster's messages tell why a run waits, so --quiet leaves them in.
	p.submit("--quiet").wait(0, "Slurm: array", "0 failed")
	p.submit().wait(0, "the best of 2 candidates", "0 failed")
	p.expectLocal()
}

func TestSlurmDetachGetsPastATrialThatFails(t *testing.T) {
	p := onSlurm(t, generated("requests = [4, 5]")+`puppet {
			for_each = ["fail", "sound"]
			act      = each.value
			tune {
				train = dataset.d["g005"]
				by    = "feasible_rate"
			}
		}`)
	p.submit("--detach").wait(0, "Tuning goes in rounds")
	p.until("the first round has ended", func() bool { return slurmOutput(t, "squeue", "--noheader") == "" })
	p.submit("--detach").wait(0, "failed when they were last tried", "Submitted 1 job")
	p.submit().wait(1, "chose [sound]", "1 failed")
}
