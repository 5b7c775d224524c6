package codefile

import (
	"bytes"
	"encoding/json"
	"maps"
	"os"
	"path/filepath"
	"testing"
)

func storedFiles(t *testing.T) map[string][]byte {
	paths, _ := filepath.Glob("../../../testdata/*/code*.json")
	files := map[string][]byte{}
	for _, path := range paths {
		files[path], _ = os.ReadFile(path)
	}
	if len(files) < 5 {
		t.Fatalf("only %d stored code files", len(files))
	}
	return files
}

func TestStoredFilesAreWrittenAgainAsTheyWere(t *testing.T) {
	for path, stored := range storedFiles(t) {
		code, err := Parse(stored)
		if err != nil {
			t.Fatalf("%s: %v", path, err)
		}
		if text, err := code.Text(); err != nil || !bytes.Equal(text, stored) {
			t.Errorf("%s became %.300s, %v", path, text, err)
		}
	}
}

func TestALostKeyOrANewerVersionIsRefused(t *testing.T) {
	for path, stored := range storedFiles(t) {
		var keys map[string]json.RawMessage
		if err := json.Unmarshal(stored, &keys); err != nil {
			t.Fatal(err)
		}
		for key := range keys {
			damaged := maps.Clone(keys)
			delete(damaged, key)
			if key == "version" {
				damaged[key] = json.RawMessage("99")
			}
			text, _ := json.Marshal(damaged)
			if _, err := Parse(text); err == nil {
				t.Errorf("%s opens with %s lost or changed", path, key)
			}
		}
	}
}
