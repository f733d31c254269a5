package signer

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/spotcheck-dev/spotcheck/internal/provider/attest"
)

// The log is a file for each UTC month, and one for terms, which answers of any month may name. Each line is a note, as a JSON string.
const (
	logFolder = "signed"
	termsLog  = "terms"
	logSuffix = ".jsonl"
	monthForm = "2006-01"
)

// journal signs statements and appends them to the log. Those that arrive during one write share the next, and its signature.
type journal struct {
	keys   []attest.PrivateKey
	folder string

	mu   sync.Mutex
	next *group

	// writing guards the open files, and when the next write may begin.
	writing   sync.Mutex
	files     map[string]*os.File
	notBefore time.Time
}

// Writes are spaced by how many notes the last one had, so that a busy provider signs and syncs less often. A lone note does not wait.
const (
	waitPerNote = time.Millisecond
	longestWait = 4 * time.Millisecond
)

type group struct {
	// files has the name of each text's file.
	texts, files []string
	// done is closed once notes and err are set.
	done  chan struct{}
	notes []attest.Note
	err   error
}

// sign returns once the note is on disk.
func (j *journal) sign(statement attest.Statement) (attest.Note, error) {
	text, file := attest.TextOf(statement), time.Now().UTC().Format(monthForm)
	if _, isTerms := statement.(attest.Terms); isTerms {
		file = termsLog
	}
	j.mu.Lock()
	if j.next == nil {
		j.next = &group{done: make(chan struct{})}
	}
	g, at := j.next, len(j.next.texts)
	g.texts, g.files = append(g.texts, text), append(g.files, file)
	j.mu.Unlock()
	if at == 0 {
		j.write(g)
	}
	if <-g.done; g.err != nil {
		return "", g.err
	}
	return g.notes[at], nil
}

func (j *journal) write(g *group) {
	defer close(g.done)
	j.writing.Lock()
	defer j.writing.Unlock()
	time.Sleep(time.Until(j.notBefore))
	j.mu.Lock()
	j.next = nil
	j.mu.Unlock()
	j.notBefore = time.Now().Add(min(longestWait, time.Duration(len(g.texts)-1)*waitPerNote))
	if g.notes, g.err = attest.Sign(g.texts, j.keys); g.err != nil {
		return
	}
	lines := map[string][]byte{}
	for i, n := range g.notes {
		line, _ := json.Marshal(n) // a string cannot fail
		lines[g.files[i]] = append(append(lines[g.files[i]], line...), '\n')
	}
	for name := range lines {
		g.err = errors.Join(g.err, j.writeTo(name, lines[name]))
	}
}

func (j *journal) writeTo(name string, lines []byte) (err error) {
	if j.files[name] == nil {
		if err := j.open(name); err != nil {
			return err
		}
		lines = append([]byte{'\n'}, lines...) // a crash may have cut the last line short
	}
	file := j.files[name]
	if _, err = file.Write(lines); err == nil {
		err = file.Sync()
	}
	if err != nil {
		delete(j.files, name)
		return errors.Join(err, file.Close())
	}
	return nil
}

func (j *journal) open(name string) error {
	if err := os.MkdirAll(j.folder, 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(filepath.Join(j.folder, name+logSuffix), os.O_WRONLY|os.O_APPEND|os.O_CREATE, 0o600)
	if err != nil {
		return err
	}
	folder, err := os.Open(j.folder)
	if err == nil {
		err = errors.Join(folder.Sync(), folder.Close())
	}
	if err != nil {
		return errors.Join(err, file.Close())
	}
	if j.files == nil {
		j.files = map[string]*os.File{}
	}
	j.files[name] = file
	return nil
}

func (j *journal) close() {
	j.writing.Lock()
	defer j.writing.Unlock()
	for _, file := range j.files {
		_ = file.Close() // every write has been synced
	}
	j.files = nil
}

// eachNote visits the notes in one of the log's files. A line that was cut short was never sent, and is skipped.
func eachNote(path string, visit func(attest.Note) error) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	defer file.Close()
	lines := bufio.NewScanner(file)
	lines.Buffer(nil, 64<<20)
	for lines.Scan() {
		var n attest.Note
		if json.Unmarshal(lines.Bytes(), &n) != nil {
			continue
		}
		if err := visit(n); err != nil {
			return err
		}
	}
	return lines.Err()
}

// EachAnswer visits the answers that were signed in a folder, with their terms, in order. month is as 2026-12, or "" for every month.
// It may run beside the signer.
func EachAnswer(folder, month string, visit func(attest.Answer, attest.Terms) error) error {
	folder = filepath.Join(folder, logFolder)
	terms := map[attest.Hash]attest.Terms{}
	readTerms := func() error {
		return eachNote(filepath.Join(folder, termsLog+logSuffix), func(n attest.Note) error {
			if t, ok := attest.Peek[attest.Terms](n); ok {
				terms[t.Digest()] = t
			}
			return nil
		})
	}
	files, err := os.ReadDir(folder)
	if err != nil {
		return fmt.Errorf("nothing has been signed there: %w", err)
	}
	for _, file := range files {
		of, err := time.Parse(monthForm+logSuffix, file.Name())
		// An answer from a month's last moment may be in the next month's file.
		if err != nil || month != "" && of.Format(monthForm) != month && of.AddDate(0, -1, 0).Format(monthForm) != month {
			continue
		}
		err = eachNote(filepath.Join(folder, file.Name()), func(n attest.Note) error {
			a, ok := attest.Peek[attest.Answer](n)
			if !ok || month != "" && a.At.Format(monthForm) != month {
				return nil
			}
			if _, known := terms[a.Terms]; !known {
				if err := readTerms(); err != nil {
					return err
				}
			}
			t, known := terms[a.Terms]
			if !known {
				return fmt.Errorf("the log lacks the terms of query %s", a.Query)
			}
			return visit(a, t)
		})
		if err != nil {
			return err
		}
	}
	return nil
}
