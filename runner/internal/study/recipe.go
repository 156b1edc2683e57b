package study

import (
	"encoding/json"
	"strings"
	"time"

	"github.com/zclconf/go-cty/cty"
	ctyjson "github.com/zclconf/go-cty/cty/json"

	"smpprun/core"
	"smpprun/runner/internal/dag"
)

// A Recipe configures an encoding or solver again in another process, even
// after the study file has changed.
type Recipe struct {
	Block  core.Block                         `json:"block"`
	Values map[string]ctyjson.SimpleJSONValue `json:"values"`
}

// newRecipe returns a recipe that sets nothing yet.
func newRecipe(block core.Block) Recipe {
	block.Given = map[string]bool{}
	return Recipe{Block: block, Values: map[string]ctyjson.SimpleJSONValue{}}
}

func (r Recipe) set(name string, value cty.Value) {
	r.Values[name] = ctyjson.SimpleJSONValue{Value: value}
	r.Block.Given[name] = true
}

// RecipeOf returns the recipe that sets these strings and numbers, as far as target has such settings.
func RecipeOf(target core.Configurable, values map[string]string) Recipe {
	recipe := newRecipe(core.Block{Dir: "."})
	for _, setting := range target.Settings() {
		if values[setting.Name] != "" {
			recipe.set(setting.Name, cty.StringVal(values[setting.Name]))
		}
	}
	return recipe
}

// Apply configures target, which has its defaults.
func (r Recipe) Apply(target core.Configurable) (Config, error) {
	settings := target.Settings()
	defaults := valuesAsJSON(settings)
	for _, setting := range settings {
		value, given := r.Values[setting.Name]
		if !given {
			continue
		}
		if err := storeSetting(value.Value, setting); err != nil {
			return Config{}, core.BadSetting(setting.Name, "%v", err)
		}
	}
	if err := dag.Safely(func() error { return target.Prepare(r.Block) }); err != nil {
		return Config{}, err
	}
	config := Config{Recipe: r}
	for i, value := range valuesAsJSON(settings) {
		changed := value != defaults[i]
		config.Settings = append(config.Settings, Setting{
			Name:    settings[i].Name,
			Value:   value,
			Changed: changed,
			Keyed:   changed && !settings[i].Unkeyed,
		})
	}
	return config, nil
}

// valuesAsJSON returns the values that the settings hold at this moment.
func valuesAsJSON(settings []core.Setting) []string {
	values := make([]string, len(settings))
	for i, setting := range settings {
		var text strings.Builder
		encoder := json.NewEncoder(&text)
		encoder.SetEscapeHTML(false)
		if err := encoder.Encode(forJSON(setting.Value)); err != nil {
			// JSON has no NaN or infinity, which a plugin may use as its mark for "not set".
			text.WriteString("null")
		}
		values[i] = strings.TrimSpace(text.String())
	}
	return values
}

// forJSON gives a duration its units, where JSON would count nanoseconds. A
// duration of 0 is one that is not set.
func forJSON(value any) any {
	duration, isDuration := value.(*time.Duration)
	switch {
	case !isDuration:
		return value
	case *duration == 0:
		return nil
	}
	return duration.String()
}
