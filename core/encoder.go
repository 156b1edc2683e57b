package core

import "context"

// An Encoder turns problems into QUBOs. After Prepare its methods are called
// concurrently. [Encoding] is the built-in one.
type Encoder interface {
	Configurable
	Traits() EncoderTraits
	// EncodeContext builds the model of a problem. Equal problems give equal
	// models. A [*SkipError] says that the problem is beyond the encoder, which
	// is no failure.
	EncodeContext(ctx context.Context, p *Problem) (*Model, error)
}

// EncoderTraits tell the runner how to treat an encoder.
type EncoderTraits struct {
	// Command is the outside program that EncodeContext starts. If there is one,
	// commands that promise to start no program do not encode.
	Command []string
	// Fingerprint covers what models depend on beyond the settings, such as the
	// contents of a script.
	Fingerprint string
}
