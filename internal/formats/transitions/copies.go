package transitions

import (
	"github.com/spotcheck-dev/spotcheck/internal/protocol"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// A copy's state was which of these records existed, each under FOLDER/PROVIDER/TARGET in its version's folder.
type (
	// placement was in begun/ before a table was made, and in placed/ while the copy was in service.
	placement struct {
		Tables []string `json:"tables"`
	}
	// spoilage was in spoiled/.
	spoilage struct {
		Problem   string `json:"problem"`
		Reloading bool   `json:"reloading"`
	}
)

// current names a dataset's current version.
type current struct {
	Version string `json:"version"`
}

func (m *migration) addCopies(dataset, version string) {
	folder := "datasets/" + m.namespace + "/" + dataset + "/" + version + "/"
	for _, stage := range []string{"begun/", "placed/"} {
		for _, provider := range m.list(folder + stage) {
			for _, target := range m.files(folder + stage + provider + "/") {
				key := protocol.CopyKey{Dataset: dataset, Version: version, Provider: provider, Target: target}
				if made := read[placement](m, folder+stage+provider+"/"+target); made != nil {
					m.Copies[key] = m.copyOf(folder, key, made.Tables, stage == "placed/")
				}
			}
		}
	}
}

func (m *migration) copyOf(folder string, key protocol.CopyKey, tables []string, placed bool) *protocol.Copy {
	at := key.Provider + "/" + key.Target
	c := &protocol.Copy{CopyKey: key, Status: protocol.Loading, Tables: tables, Logins: m.files(folder + "logins/" + key.Provider + "/")}
	// The store may be a restored one, and only the current version's tables surely have not been dropped.
	if now := read[current](m, "datasets/"+m.namespace+"/"+key.Dataset+"/current"); now == nil || now.Version != key.Version {
		c.Logins = nil
	}
	if snapshot := read[record.Snapshot](m, folder+"returned/"+at); snapshot != nil {
		c.Snapshot = *snapshot
	}
	switch spoiled := read[spoilage](m, folder+"spoiled/"+at); {
	case spoiled != nil:
		c.Status, c.Accepted, c.Replaced, c.Problem, c.Losses = protocol.Spoiled, true, spoiled.Reloading, spoiled.Problem, 1
	case placed:
		c.Status, c.Accepted = protocol.Serving, true
	}
	return c
}
