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

// settings holds a session's settings, keyed by their names in lower case.
type settings struct {
	given
	// starting holds the values that the client connected with, which RESET restores.
	starting map[string]string
	reported map[string]string
	// zone is the last one that was loaded, and zoneName is its setting.
	zone     *time.Location
	zoneName string
	// These belong to the last query that went to a provider.
	verdict, queryID, dataAge string
}

// given holds the values of SET, and those of SET LOCAL. A map is replaced and never changed, so a rollback can go back to a copy.
type given struct{ session, local map[string]string }

func with(values map[string]string, name, text string) map[string]string {
	changed := map[string]string{}
	maps.Copy(changed, values)
	changed[name] = text
	return changed
}

func without(values map[string]string, name string) map[string]string {
	values = maps.Clone(values)
	delete(values, name)
	return values
}

func errUnknownSetting(name string) error {
	return failure(undefinedObject, "unrecognized configuration parameter %s", value.Quote(name))
}

var (
	startupOption = regexp.MustCompile(`(?:-c\s*|--)([\w.-]+)=((?:\\.|\S)*)`)
	escaped       = regexp.MustCompile(`\\(.)`)
)

// startingSettings reads the startup parameters. As in PostgreSQL, one that cannot be applied refuses the connection.
func startingSettings(parameters map[string]string) (settings, error) {
	s := settings{reported: map[string]string{}}
	if rest := strings.TrimSpace(startupOption.ReplaceAllString(parameters["options"], "")); rest != "" {
		return s, failure(syntaxError, "invalid command-line argument for server process: %s", value.Quote(rest)).
			withHint("Write each option as -c NAME=VALUE.")
	}
	for _, option := range startupOption.FindAllStringSubmatch(parameters["options"], -1) {
		name := strings.ToLower(strings.ReplaceAll(option[1], "-", "_"))
		if err := s.set(name, escaped.ReplaceAllString(option[2], "$1"), false); err != nil {
			return s, err
		}
	}
	for _, name := range slices.Sorted(maps.Keys(parameters)) {
		if name == "user" || name == "database" || name == "options" || strings.HasPrefix(name, extensionPrefix) {
			continue
		}
		if err := s.set(strings.ToLower(name), parameters[name], false); err != nil {
			return s, err
		}
	}
	s.starting, s.local = s.session, nil
	return s, nil
}

func (s *settings) get(name string) string {
	if text, ok := s.local[name]; ok {
		return text
	} else if text, ok := s.session[name]; ok {
		return text
	} else if name == isolationSetting {
		return s.get(defaultIsolationSetting)
	}
	return knownSettings[name].initial
}

func (s *settings) set(name, text string, isLocal bool) (err error) {
	const maxSettings, maxBytes = 200, 1000
	if err := s.requireSettable(name); err != nil {
		return err
	}
	switch known := knownSettings[name]; {
	case known.fixed != "" && !known.accepts.MatchString(text):
		return failure(notSupported, "parameter %q is %s", known.name, known.fixed)
	case known.fixed != "":
		return nil
	case known.accepts != nil && !known.accepts.MatchString(text):
		return failure(invalidParameter, "invalid value for parameter %q: %s", name, value.Quote(text)).withHint(availableValues[name])
	case len(s.session)+len(s.local) > maxSettings || len(name)+len(text) > maxBytes:
		return failure(limitExceeded, "a connection may have %d settings, of %d bytes each", maxSettings, maxBytes)
	case known.accepts != nil:
		text = strings.ToLower(text)
	case name == zoneSetting:
		if _, text, err = value.LoadZone(text); err != nil {
			return failure(invalidParameter, `invalid value for parameter "TimeZone": %v`, err)
		}
	}
	if isLocal || name == isolationSetting {
		s.local = with(s.local, name, text)
	} else {
		s.local, s.session = without(s.local, name), with(s.session, name, text)
	}
	return nil
}

var availableValues = map[string]string{
	verificationSetting:  "Available values: random, check, audit.",
	"extra_float_digits": "Available values: 1, 2, 3. A float is always written in full.",
}

func (s *settings) requireSettable(name string) error {
	_, isKnown := knownSettings[name]
	isCustom := strings.Contains(name, ".") && !strings.HasPrefix(name, "spotcheck.")
	switch {
	case slices.ContainsFunc(s.ofLastQuery(), func(fixed catalog.Setting) bool { return fixed.Name == name }):
		return failure(notReady, "parameter %q cannot be changed", name)
	case !isKnown && !isCustom && !harmlessSettings.MatchString(name):
		return errUnknownSetting(name)
	default:
		return nil
	}
}

// reset gives a setting the value that the session started with.
func (s *settings) reset(name string, isLocal bool) error {
	text, wasGiven := s.starting[name]
	switch err := s.requireSettable(name); {
	case err != nil || knownSettings[name].fixed != "":
		return err
	case name == isolationSetting:
		return s.set(name, s.get(defaultIsolationSetting), true)
	case wasGiven:
		return s.set(name, text, isLocal)
	default:
		return s.set(name, knownSettings[name].initial, isLocal)
	}
}

// resetAll leaves the transaction's isolation as it is.
func (s *settings) resetAll() {
	s.given = given{session: s.starting, local: with(nil, isolationSetting, s.get(isolationSetting))}
}

// applySet runs SET or RESET.
func (c *session) applySet(command *pg.VariableSetStmt) (tag string, err error) {
	name := strings.ToLower(command.GetName())
	if command.GetIsLocal() {
		c.warnOutsideBlock("SET LOCAL")
	}
	switch command.GetKind() {
	case pg.VariableSetKind_VAR_SET_VALUE:
		return "SET", c.set(name, settingText(name, command.GetArgs()), command.GetIsLocal())
	case pg.VariableSetKind_VAR_SET_CURRENT:
		return "SET", c.set(name, c.settings.get(name), command.GetIsLocal())
	case pg.VariableSetKind_VAR_SET_DEFAULT:
		return "SET", c.settings.reset(name, command.GetIsLocal())
	case pg.VariableSetKind_VAR_RESET:
		if name == "session_authorization" { // which poolers send, and which never changes here
			return "RESET", nil
		}
		return "RESET", c.settings.reset(name, false)
	case pg.VariableSetKind_VAR_RESET_ALL:
		c.settings.resetAll()
		return "RESET", nil
	}
	switch name {
	case "transaction":
		c.warnOutsideBlock("SET TRANSACTION")
		return "SET", c.setModes(isolationSetting, command.GetArgs())
	case "session characteristics":
		return "SET", c.setModes(defaultIsolationSetting, command.GetArgs())
	default:
		return "", failure(notSupported, "SET %s is not supported by the gateway", command.GetName())
	}
}

// set is settings.set, but keeps a transaction's isolation from changing once it matters.
func (c *session) set(name, text string, isLocal bool) error {
	isolation := c.settings.get(isolationSetting)
	if name == isolationSetting && c.transaction.hasRead && !strings.EqualFold(text, isolation) {
		return failure(activeTransaction, "SET TRANSACTION ISOLATION LEVEL must be called before any query")
	}
	if name == defaultIsolationSetting { // it is for later transactions
		c.settings.local = with(c.settings.local, isolationSetting, isolation)
	}
	return c.settings.set(name, text, isLocal)
}

// setModes applies a transaction's modes. Only the isolation changes anything.
func (c *session) setModes(setting string, modes []*pg.Node) error {
	for _, node := range modes {
		if mode := node.GetDefElem(); mode.GetDefname() == isolationSetting {
			level, _ := pgtypes.Constant(mode.GetArg())
			if err := c.set(setting, level.Text, false); err != nil {
				return err
			}
		}
	}
	return nil
}

func settingText(name string, args []*pg.Node) string {
	words := make([]string, len(args))
	for i, arg := range args {
		word, _ := pgtypes.Constant(arg)
		if words[i] = word.Text; name == zoneSetting && arg.GetTypeCast() != nil { // SET TIME ZONE INTERVAL '-08:00' counts eastwards
			if east, err := time.ParseDuration(strings.Replace(word.Text, ":", "h", 1) + "m"); err == nil && strings.Contains(word.Text, ":") {
				words[i] = strconv.FormatFloat(east.Hours(), 'f', -1, 64)
			}
		}
	}
	return strings.Join(words, ", ")
}

func (s *settings) forgetLastQuery() { s.verdict, s.queryID, s.dataAge = "", "", "" }

func (s *settings) ofLastQuery() []catalog.Setting {
	return []catalog.Setting{
		{Name: "spotcheck.verdict", Value: s.verdict},
		{Name: "spotcheck.query_id", Value: s.queryID},
		{Name: "spotcheck.data_age", Value: s.dataAge},
	}
}

// all lists the settings by name.
func (s *settings) all() []catalog.Setting {
	names := slices.AppendSeq(slices.AppendSeq(slices.Clone(knownNames), maps.Keys(s.session)), maps.Keys(s.local))
	slices.Sort(names)
	var all []catalog.Setting
	for _, name := range slices.Compact(names) {
		all = append(all, catalog.Setting{Name: cmp.Or(knownSettings[name].name, name), Value: s.get(name)})
	}
	return append(all, s.ofLastQuery()...)
}

var (
	knownNames       = slices.Sorted(maps.Keys(knownSettings))
	reportedSettings = slices.DeleteFunc(slices.Clone(knownNames), func(name string) bool { return !knownSettings[name].isReported })
	// Only these can change once they have been reported.
	changingSettings = slices.DeleteFunc(slices.Clone(reportedSettings), func(name string) bool { return knownSettings[name].fixed != "" })
)

// unreported yields each setting whose current value has not been sent to the client, and marks it as sent.
func (s *settings) unreported() iter.Seq2[string, string] {
	names := changingSettings
	if len(s.reported) == 0 {
		names = reportedSettings
	}
	return func(yield func(name, text string) bool) {
		for _, name := range names {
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

// timeZone returns nil and no name for UTC.
func (s *settings) timeZone() (zone *time.Location, name string) {
	if name = s.get(zoneSetting); name != s.zoneName {
		s.zoneName = name
		s.zone, _, _ = value.LoadZone(name) // set has checked it
	}
	if s.zone == nil {
		return nil, ""
	}
	return s.zone, name
}

func (s *settings) statementTimeout() time.Duration {
	text := s.get(timeoutSetting)
	if milliseconds, err := strconv.Atoi(text); err == nil {
		return time.Duration(milliseconds) * time.Millisecond
	}
	timeout, _ := time.ParseDuration(strings.NewReplacer(" ", "", "min", "m").Replace(text)) // an overflow means no timeout
	return timeout
}

var usualPath = oneOf(`("?(\$user|public|pg_catalog|pg_temp)"?[, ]*)*`)

// requireUsualPath is for tables that providers already hold, where another schema could have a table of the same name.
func (s *settings) requireUsualPath() error {
	if usualPath.MatchString(s.get(pathSetting)) {
		return nil
	}
	return failure(notSupported, "search_path is not passed on to providers").withHint("RESET search_path, and name each table's schema.")
}
