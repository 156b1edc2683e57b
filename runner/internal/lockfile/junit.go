package lockfile

import (
	"encoding/xml"
	"fmt"
	"strings"

	"smpprun/report"
)

type junitFile struct {
	XMLName xml.Name `xml:"testsuites"`
	Suite   junitSuite
}

type junitSuite struct {
	XMLName  xml.Name    `xml:"testsuite"`
	Name     string      `xml:"name,attr"`
	Tests    int         `xml:"tests,attr"`
	Failures int         `xml:"failures,attr"`
	Errors   int         `xml:"errors,attr"`
	Skipped  int         `xml:"skipped,attr"`
	Cases    []junitCase `xml:"testcase"`
}

type junitCase struct {
	Class   string     `xml:"classname,attr"`
	Name    string     `xml:"name,attr"`
	Failure *junitNote `xml:"failure"`
	Skipped *junitNote `xml:"skipped"`
	Output  string     `xml:"system-out,omitempty"`
}

type junitNote struct {
	Message string `xml:"message,attr"`
	Text    string `xml:",chardata"`
}

// JUnit returns the cases and checks as JUnit XML, which CI systems display.
func (c *Comparison) JUnit(study string, checks []report.Check) []byte {
	suite := junitSuite{Name: study}
	for _, this := range c.Cases {
		test := junitCase{Class: study + "." + this.Kind, Name: this.Name}
		switch this.Outcome {
		case Drifted:
			test.Failure = &junitNote{Message: "drift; cause: " + string(this.Cause)}
			for _, move := range this.Moves {
				test.Failure.Text += fmt.Sprintf("%s: locked %s, now %s\n", move.What, move.Locked, move.Now)
			}
			suite.Failures++
		case Recorded, Uncompared:
			test.Skipped = &junitNote{Message: this.Outcome.Meaning()}
			suite.Skipped++
		case Statistical:
			test.Output = this.Outcome.Meaning()
		}
		suite.Cases = append(suite.Cases, test)
	}
	for _, check := range checks {
		test := junitCase{Class: study + ".check", Name: check.Name}
		if !check.Passed {
			test.Failure = &junitNote{check.Message, strings.Join(check.Details, "\n")}
			suite.Failures++
		}
		suite.Cases = append(suite.Cases, test)
	}
	suite.Tests = len(suite.Cases)
	// Strings and numbers always marshal.
	text, _ := xml.MarshalIndent(junitFile{Suite: suite}, "", "  ")
	return fmt.Appendf(nil, "%s%s\n", xml.Header, text)
}

// Meaning explains an outcome that is neither a match nor drift.
func (o Outcome) Meaning() string {
	switch o {
	case Statistical:
		return fmt.Sprintf("not identical, but in statistical agreement at a false-alarm rate of %g%%", 100*FalseAlarmRate)
	case Uncompared:
		return "not identical, and not compared: a statistical test needs repetitions that differ"
	case Recorded:
		return "recorded on hardware and not run again; --hardware runs them"
	}
	return string(o)
}
