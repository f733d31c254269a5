package gateway

import (
	"cmp"
	"iter"
	"maps"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/catalog"
	"github.com/spotcheck-dev/spotcheck/internal/gateway/pgtypes"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/internal/storage/record"
)

// setting describes a parameter of SET and SHOW.
type setting struct {
	name, initial string
	// accepts matches the values that it can be set to. If accepts is nil, any value is stored, and has no effect.
	accepts *regexp.Regexp
	// fixed is set if the value never changes. It is the explanation for a client that sets a value which accepts does not match.
	fixed string
	// isReported is set if the client is sent a ParameterStatus for each change.
	isReported bool
}

var (
	anyValue = regexp.MustCompile("")
	noValue  = regexp.MustCompile(`\b\B`)
)

const (
	verificationSetting = "spotcheck.verification"
	timeoutSetting      = "statement_timeout"
)

var knownSettings = func() map[string]setting {
	byName := map[string]setting{}
	for _, s := range []setting{
		{name: verificationSetting, initial: "random", accepts: regexp.MustCompile(`^(?i)(random|check|audit)$`)},
		{name: timeoutSetting, initial: "0", accepts: regexp.MustCompile(`^\d{1,9} ?(ms|s|min|h)?$`)},
		{name: "application_name", isReported: true},
		{"server_version", catalog.ServerVersion, noValue, "read-only", true},
		{"server_version_num", catalog.ServerVersionNumber, noValue, "read-only", false},
		{"server_encoding", "UTF8", noValue, "read-only", true},
		{"integer_datetimes", "on", noValue, "read-only", true},
		{"is_superuser", "off", noValue, "read-only", true},
		{"in_hot_standby", "off", noValue, "read-only", true},
		{"max_identifier_length", "63", noValue, "read-only", false},
		{"max_index_keys", "32", noValue, "read-only", false},
		{"lc_collate", "C", noValue, "read-only", false},
		{"lc_ctype", "C", noValue, "read-only", false},
		{"client_encoding", "UTF8", regexp.MustCompile(`^(?i)'?(utf-?8|unicode|sql_ascii|auto)'?$`), "always UTF8", true},
		{"DateStyle", "ISO, MDY", regexp.MustCompile(`(?i)iso`), "always ISO", true},
		{"IntervalStyle", "postgres", regexp.MustCompile(`^(?i)postgres$`), "always postgres", true},
		{"TimeZone", "UTC", regexp.MustCompile(`^(?i)((etc/)?(utc|gmt)|z|[+-]?0+(:00)?)$`), "always UTC: use AT TIME ZONE", true},
		{"standard_conforming_strings", "on", regexp.MustCompile(`^(?i)(on|true)$`), "always on", true},
		{"bytea_output", "hex", regexp.MustCompile(`^hex$`), "always hex", false},
		{"default_transaction_read_only", "on", anyValue, "always on", false},
		{"transaction_read_only", "on", anyValue, "always on", false},
		{name: "search_path", initial: `"$user", public`},
		{name: "transaction_isolation", initial: "read committed"},
		{name: "default_transaction_isolation", initial: "read committed"},
		{name: "extra_float_digits", initial: "1"},
		{name: "client_min_messages", initial: "notice"},
		{name: "lock_timeout", initial: "0"},
		{name: "idle_in_transaction_session_timeout", initial: "0"},
		{name: "transaction_deferrable", initial: "off"},
		{name: "default_transaction_deferrable", initial: "off"},
		{name: "work_mem", initial: "4MB"},
		{name: "jit", initial: "off"},
		{name: "row_security", initial: "on"},
	} {
		byName[strings.ToLower(s.name)] = s
	}
	return byName
}()

// settings holds a session's settings, keyed by their names in lower case.
type settings struct {
	// starting holds the values that the client connected with, which RESET restores. local holds those of SET LOCAL.
	starting, session, local map[string]string
	reported                 map[string]string
	// These belong to the last query that went to a provider.
	verdict, queryID, dataAge string
}

func errUnknownSetting(name string) error {
	return failure(undefinedObject, "unrecognized configuration parameter %s", value.Quote(name))
}

var startupOption = regexp.MustCompile(`(?:-c\s*|--)([\w.-]+)=((?:\\.|\S)*)`)

// startingSettings reads the startup parameters. Drivers send their time zone and other settings by default, so a bad value
// refuses the connection only for Spotcheck's own settings and for client_encoding.
func startingSettings(parameters map[string]string) (settings, error) {
	s := settings{session: map[string]string{}, local: map[string]string{}, reported: map[string]string{}}
	given := maps.Clone(parameters)
	for _, option := range startupOption.FindAllStringSubmatch(parameters["options"], -1) {
		given[strings.ReplaceAll(option[1], "-", "_")] = strings.ReplaceAll(option[2], `\`, "")
	}
	for name, text := range given {
		name = strings.ToLower(name)
		if err := s.set(name, text, false); err != nil && (strings.HasPrefix(name, "spotcheck.") || name == "client_encoding") {
			return s, err
		}
	}
	s.starting = maps.Clone(s.session)
	return s, nil
}

func (s *settings) get(name string) string {
	for _, given := range []map[string]string{s.local, s.session} {
		if text, ok := given[name]; ok {
			return text
		}
	}
	return knownSettings[name].initial
}

func (s *settings) set(name, text string, isLocal bool) error {
	const maxSettings, maxBytes = 200, 1000
	known, ok := knownSettings[name]
	switch {
	case slices.ContainsFunc(s.ofLastQuery(), func(fixed catalog.Setting) bool { return fixed.Name == name }):
		return failure(notReady, "parameter %q cannot be changed", name)
	case !ok && (!strings.Contains(name, ".") || strings.HasPrefix(name, "spotcheck.")):
		return errUnknownSetting(name)
	case known.fixed != "" && !known.accepts.MatchString(text):
		return failure(notSupported, "parameter %q is %s", known.name, known.fixed)
	case known.fixed != "":
		return nil
	case known.accepts != nil && !known.accepts.MatchString(text):
		e := failure(invalidParameter, "invalid value for parameter %q: %s", name, value.Quote(text))
		if name == verificationSetting {
			e.hint = "Available values: random, check, audit."
		}
		return e
	case len(s.session)+len(s.local) > maxSettings || len(name)+len(text) > maxBytes:
		return failure(limitExceeded, "a connection may have %d settings, of %d bytes each", maxSettings, maxBytes)
	case known.accepts != nil:
		text = strings.ToLower(text)
	}
	if isLocal {
		s.local[name] = text
	} else {
		delete(s.local, name)
		s.session[name] = text
	}
	return nil
}

func (s *settings) apply(command *pg.VariableSetStmt) (tag string, err error) {
	name := strings.ToLower(command.GetName())
	switch command.GetKind() {
	case pg.VariableSetKind_VAR_SET_VALUE:
		words := make([]string, len(command.GetArgs()))
		for i, arg := range command.GetArgs() {
			word, _ := pgtypes.Constant(arg)
			words[i] = word.Text
		}
		return "SET", s.set(name, strings.Join(words, ", "), command.GetIsLocal())
	case pg.VariableSetKind_VAR_SET_DEFAULT, pg.VariableSetKind_VAR_RESET:
		delete(s.local, name)
		delete(s.session, name)
		if text, ok := s.starting[name]; ok {
			s.session[name] = text
		}
		if command.GetKind() == pg.VariableSetKind_VAR_RESET {
			return "RESET", nil
		}
	case pg.VariableSetKind_VAR_RESET_ALL:
		s.resetAll()
		return "RESET", nil
	}
	return "SET", nil // the rest are a transaction's modes, which change nothing
}

func (s *settings) resetAll() {
	s.session = maps.Clone(s.starting)
	s.dropLocal()
}

func (s *settings) dropLocal() { clear(s.local) }

func (s *settings) ofLastQuery() []catalog.Setting {
	return []catalog.Setting{
		{Name: "spotcheck.verdict", Value: s.verdict}, {Name: "spotcheck.query_id", Value: s.queryID}, {Name: "spotcheck.data_age",
			Value: s.dataAge},
	}
}

// all lists the settings by name.
func (s *settings) all() []catalog.Setting {
	all := s.ofLastQuery()
	for _, name := range slices.Concat(slices.Collect(maps.Keys(knownSettings)), slices.Collect(maps.Keys(s.session)),
		slices.Collect(maps.Keys(s.local))) {
		all = append(all, catalog.Setting{Name: cmp.Or(knownSettings[name].name, name), Value: s.get(name)})
	}
	slices.SortFunc(all, func(a, b catalog.Setting) int {
		return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name))
	})
	return slices.Compact(all)
}

var reportedSettings = slices.DeleteFunc(slices.Sorted(maps.Keys(knownSettings)), func(name string) bool {
	return !knownSettings[name].isReported
})

// unreported yields each setting whose current value has not been sent to the client, and marks it as sent.
func (s *settings) unreported() iter.Seq2[string, string] {
	return func(yield func(name, text string) bool) {
		for _, name := range reportedSettings {
			if was, ok := s.reported[name]; !ok || was != s.get(name) {
				s.reported[name] = s.get(name)
				if !yield(knownSettings[name].name, s.get(name)) {
					return
				}
			}
		}
	}
}

var verifications = map[string]record.Verification{"random": record.Random, "check": record.AlwaysCheck, "audit": record.AlwaysAudit}

func (s *settings) verification() record.Verification {
	return verifications[s.get(verificationSetting)]
}

func (s *settings) statementTimeout() time.Duration {
	text := s.get(timeoutSetting)
	if milliseconds, err := strconv.Atoi(text); err == nil {
		return time.Duration(milliseconds) * time.Millisecond
	}
	timeout, _ := time.ParseDuration(strings.NewReplacer(" ", "", "min", "m").Replace(text)) // an overflow means no timeout
	return timeout
}
