package parse

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/spotcheck-dev/spotcheck/internal/sql/dialect"
	"github.com/spotcheck-dev/spotcheck/internal/sql/plan"
)

// unrepeatable lists functions whose value differs between two honest copies, or that reach outside the database.
// The list only catches mistakes. The read-only transaction is what enforces the rule.
var unrepeatable = strings.Fields(`now random rand uuid uuid_short sys_guid gen_random_uuid uuidv4 uuidv7 uuid_generate_v1 uuid_generate_v4
	random_normal random_bytes gen_random_bytes clock_timestamp statement_timestamp transaction_timestamp timeofday today sysdate curdate
	curtime nextval currval lastval setval version user database connection_id last_insert_id found_rows row_count
	txid_current inet_server_addr inet_client_addr current_database current_setting set_config sleep benchmark get_lock
	get_current_time get_current_timestamp current_localtime current_localtimestamp
	current_schema current_schemas current_query schema system_user inet_server_port inet_client_port txid_current_snapshot
	load_file lo_import lo_export dblink dblink_exec query_to_xml`)

// unbracketed are the words that read the clock or the session, and need no brackets.
var unbracketed = strings.Fields(`current_date current_time current_timestamp localtime localtimestamp utc_date utc_time
	utc_timestamp current_user session_user current_role`)

// CheckNative admits a query that is sent as it is written: one SELECT that looks deterministic.
func CheckNative(sql string, d dialect.Name) error {
	if tokens := d.Traits().Tokens; tokens != nil {
		return checkWords(sql, tokens)
	}
	stmt, err := Select(sql)
	if err != nil {
		return err
	}
	// Walk visits a cast before its operand, so these are filled in by the time a literal is reached.
	asText, asOther := map[*pg.A_Const]bool{}, map[*pg.A_Const]bool{}
	Walk(stmt.ProtoReflect(), func(m protoreflect.ProtoMessage) bool {
		name := ""
		switch n := m.(type) {
		case *pg.FuncCall:
			if called := LastName(n.GetFuncname()); isUnrepeatable(called) || called == "age" && len(n.GetArgs()) == 1 {
				name = "function " + called
			}
		case *pg.TypeCast:
			if to := LastName(n.GetTypeName().GetNames()); to == "text" || to == "varchar" {
				asText[constantUnder(n)] = true
			} else {
				asOther[constantUnder(n)] = true
			}
		case *pg.A_Const:
			if text := n.GetSval().GetSval(); clockLiteral.MatchString(text) && (asOther[n] || !asText[n]) {
				name = fmt.Sprintf("'%s', which is read from the clock unless it is cast to text,", text)
			}
		case *pg.SQLValueFunction:
			name = strings.TrimPrefix(n.GetOp().String(), "SVFOP_")
		case *pg.RangeTableSample:
			name = "TABLESAMPLE"
		case *pg.IntoClause, *pg.LockingClause, *pg.InsertStmt, *pg.UpdateStmt, *pg.DeleteStmt, *pg.MergeStmt:
			name = "writing or locking"
		}
		if name != "" && err == nil {
			err = notNative(sql, int(FirstLocation(m)), name)
		}
		return err == nil
	})
	return err
}

// clockLiteral is text that PostgreSQL, given it as a date or a time, reads from the clock.
var clockLiteral = regexp.MustCompile(`(?i)^[\s\d:.+\-\[({,"]*(now|today|tomorrow|yesterday)([\s\d:.+\-\])},"]|am|pm|utc|z|allballs)*$`)

// constantUnder is the literal that a cast, or a chain of casts, starts from. It is nil if there is none.
func constantUnder(cast *pg.TypeCast) *pg.A_Const {
	if inner := cast.GetArg().GetTypeCast(); inner != nil {
		return constantUnder(inner)
	}
	return cast.GetArg().GetAConst()
}

func isUnrepeatable(function string) bool {
	return slices.Contains(unrepeatable, function) || strings.HasPrefix(function, "pg_")
}

func notNative(sql string, offset int, name string) error {
	return plan.RefusalAt(sql, offset, "", name+" is not supported: a Native query must be one deterministic SELECT that only reads")
}

// checkWords checks a query by its tokens, for a dialect that Spotcheck has no parser for.
func checkWords(sql string, tokens *regexp.Regexp) error {
	if err := CheckText(sql); err != nil {
		return err
	}
	var (
		words   []string
		offsets []int
	)
	for _, at := range tokens.FindAllStringIndex(sql, -1) {
		word := strings.ToLower(sql[at[0]:at[1]])
		if strings.HasPrefix(word, "/*!") || strings.HasPrefix(word, "/*m!") {
			return notNative(sql, at[0], "an executable comment")
		}
		if !strings.HasPrefix(word, "/*") && !strings.HasPrefix(word, "--") && !strings.HasPrefix(word, "#") {
			words, offsets = append(words, word), append(offsets, at[0])
		}
	}
	if len(words) == 0 {
		return &plan.Refusal{Reason: "the query is empty"}
	}
	words = append(words, "")
	for i, word := range words[:len(offsets)] {
		next := words[i+1]
		switch {
		case i == 0 && word != "select" && word != "with" && word != "(",
			word == "into", word == "update", word == "delete", word == "@", slices.Contains(unbracketed, word):
			return notNative(sql, offsets[i], strings.ToUpper(word))
		case word == ";" && next != "":
			return notNative(sql, offsets[i], "a second statement")
		case next == "(" && (isUnrepeatable(word) || word == "unix_timestamp" && words[i+2] == ")"):
			return notNative(sql, offsets[i], "function "+word)
		}
	}
	return nil
}
