package study

import "testing"

func TestEveryBlockAndSettingIsDescribed(t *testing.T) {
	byName := map[string]Help{}
	for _, block := range Describe(nil) {
		byName[block.Name] = block
		for _, setting := range block.Settings {
			if block.Doc == "" || setting.Doc == "" {
				t.Errorf("%s or its %s has no description", block.Name, setting.Name)
			}
		}
	}
	for _, name := range append(topBlockNames(nil), "generate", "reduce", "tune") {
		wantEqual(t, "name", byName[name].Name, name)
	}
	wantEqual(t, "parent", byName["reduce"].Parent, "dataset")
	wantEqual(t, "default of by", byName["tune"].Settings[1].Default, `"expected_ar"`)
}
