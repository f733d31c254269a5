package gateway

import (
	"regexp"
	"strings"

	"github.com/spotcheck-dev/spotcheck/internal/gateway/catalog"
)

// setting describes a parameter of SET and SHOW.
type setting struct {
	name, initial string
	// accepts matches the values that it can be set to. If accepts is nil, any value is stored.
	accepts *regexp.Regexp
	// fixed is set if the value never changes. It is the explanation for a client that sets a value which accepts does not match.
	fixed string
	// isReported is set if the client is sent a ParameterStatus for each change.
	isReported bool
}

const (
	verificationSetting     = "spotcheck.verification"
	timeoutSetting          = "statement_timeout"
	zoneSetting             = "timezone"
	pathSetting             = "search_path"
	isolationSetting        = "transaction_isolation"
	defaultIsolationSetting = "default_transaction_isolation"
)

func oneOf(words string) *regexp.Regexp { return regexp.MustCompile(`^(?i)(` + words + `)$`) }

// knownSettings has every setting that could change an answer, so that none is ignored.
var knownSettings = func() map[string]setting {
	anyValue, noValue := regexp.MustCompile(""), regexp.MustCompile(`\b\B`)
	on, off, english := oneOf(`on|true|yes|1`), oneOf(`off|false|no|0`), oneOf(`C|POSIX|(C|en_US)\.utf-?8`)
	isolations := oneOf(`read (un)?committed|repeatable read|serializable`)
	byName := map[string]setting{}
	for _, s := range []setting{
		{name: verificationSetting, initial: "random", accepts: oneOf(`random|check|audit`)},
		{name: timeoutSetting, initial: "0", accepts: regexp.MustCompile(`^\d{1,9} ?(ms|s|min|h)?$`)},
		{name: "TimeZone", initial: "UTC", isReported: true},
		{name: "application_name", isReported: true},
		{name: pathSetting, initial: `"$user", public`},
		{name: isolationSetting, accepts: isolations},
		{name: defaultIsolationSetting, initial: "read committed", accepts: isolations},
		{name: "extra_float_digits", initial: "1", accepts: oneOf(`[123]`)},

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
		{"client_encoding", "UTF8", oneOf(`'?(utf-?8|unicode|sql_ascii|auto)'?`), "always UTF8", true},
		// No date is read whose meaning depends on the order of its fields.
		{"DateStyle", "ISO, MDY", oneOf(`((iso|mdy|dmy|ymd|us|euro|european|noneuro|noneuropean)[, ]*)+`), "always ISO", true},
		{"IntervalStyle", "postgres", oneOf(`postgres`), "always postgres", true},
		{"standard_conforming_strings", "on", on, "always on", true},
		{"array_nulls", "on", on, "always on", false},
		{"transform_null_equals", "off", off, "always off", false},
		{"quote_all_identifiers", "off", off, "always off", false},
		{"bytea_output", "hex", oneOf(`hex`), "always hex", false},
		{"timezone_abbreviations", "Default", oneOf(`default`), "always Default", false},
		{"lc_monetary", "C", english, "always C", false},
		{"lc_numeric", "C", english, "always C", false},
		{"lc_time", "C", english, "always C", false},
		{"role", "none", oneOf(`none`), "always none", false},
		{"replication", "off", off, "always off", false},
		{"default_transaction_read_only", "on", anyValue, "always on", false},
		{"transaction_read_only", "on", anyValue, "always on", false},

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

// harmlessSettings matches more of PostgreSQL's settings that change no answer. They are stored, and have no effect.
var harmlessSettings = oneOf(`(enable|jit|geqo|log|tcp|max_parallel|min_parallel|parallel)_\w+|\w+_(cost|mem|collapse_limit)|geqo|` +
	`synchronize_seqscans|synchronous_commit|check_function_bodies|xmloption|escape_string_warning|lc_messages|plan_cache_mode|` +
	`temp_buffers|effective_cache_size|cursor_tuple_fraction|default_table(space|_access_method)|idle_session_timeout|` +
	`transaction_timeout|client_connection_check_interval|restrict_nonsystem_relation_kind`)
