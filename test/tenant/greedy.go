package tenant

import (
	"bytes"
	"crypto/sha256"
	"errors"
	"fmt"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/apache/arrow-go/v18/parquet"
	"github.com/apache/arrow-go/v18/parquet/compress"
	"github.com/apache/arrow-go/v18/parquet/file"
	"github.com/apache/arrow-go/v18/parquet/schema"
	. "github.com/onsi/gomega"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
	"github.com/spotcheck-dev/spotcheck/internal/sql/arrowio"
	"github.com/spotcheck-dev/spotcheck/internal/sql/value"
	"github.com/spotcheck-dev/spotcheck/test/servers"
)

// These are queries of the table that PublishNotes makes, whose audits need too much of something.
const (
	MemoryHog = "SELECT sum(octet_length(repeat(note, 10000))) FROM t"
	DiskHog   = "SELECT count(DISTINCT a.note || b.note) FROM t a, t b"
	TimeHog   = "SELECT count(*) FROM t a, t b, t c, t d WHERE a.n * b.n + c.n * d.n = a.n + b.n + c.n + d.n + 7777777"
)

// These are queries of the catalogue that need too much.
const (
	CatalogueRows = "SELECT * FROM pg_type, generate_series(1, 1000000)"
	CatalogueTime = "SELECT count(*) FROM pg_type, generate_series(1, 100000) a, generate_series(1, 100000) b WHERE a + b = a * b + typlen"
)

// Greedy is a team whose providers answer the costly queries at once.
type Greedy struct {
	*Tenant
	// Answers has the number that each provider gives for such a query.
	Answers map[string]*atomic.Int64
}

var isHog = regexp.MustCompile(`(?i)repeat\(|distinct|7777777`)

// PublishNotes publishes t, of 2,048 notes of 300 characters, at new providers.
func (t *Tenant) PublishNotes(scope servers.T, providers ...string) Greedy {
	g := Greedy{t, map[string]*atomic.Int64{}}
	for _, name := range providers {
		ref, answer := servers.NewReference(scope), new(atomic.Int64)
		g.Answers[name] = answer
		ref.Intercept(func(w http.ResponseWriter, _ *http.Request, body string) bool {
			if !isHog.MatchString(body) || strings.Contains(body, string(provider.Audit)) || strings.Contains(body, string(provider.ReadBack)) {
				return false
			}
			out := arrowio.NewStream(w, []value.Column{{Name: "n", Type: value.Of(value.Bigint)}})
			return errors.Join(out.Write(value.Row{value.Int(answer.Load())}), out.Close()) == nil
		})
		t.AddProvider(name, ref.Config)
	}
	csv := []byte("n,note\n")
	for n := range 2048 {
		csv = fmt.Appendf(csv, "%d,x%.299s\n", n, strings.Repeat(fmt.Sprintf("%x", sha256.Sum256(fmt.Append(nil, n))), 5))
	}
	t.File("t.csv", csv)
	t.Publish("tables: [{name: t, source: {path: t.csv}}], " + Refs(providers...))
	return g
}

// ParquetBomb returns a small, valid file. Its one dictionary entry becomes gigabytes in a batch of rows.
var ParquetBomb = sync.OnceValue(func() []byte {
	var content bytes.Buffer
	root := schema.MustGroup(schema.NewGroupNode("t", parquet.Repetitions.Required,
		schema.FieldList{schema.NewByteArrayNode("s", parquet.Repetitions.Required, -1)}, -1))
	out := file.NewParquetWriter(&content, root, file.WithWriterProps(parquet.NewWriterProperties(
		parquet.WithCompression(compress.Codecs.Zstd), parquet.WithDictionaryPageSizeLimit(1<<30), parquet.WithStats(false))))
	group, err := out.AppendRowGroupChecked()
	Expect(err).NotTo(HaveOccurred())
	column, err := group.NextColumn()
	Expect(err).NotTo(HaveOccurred())
	long := parquet.ByteArray(strings.Repeat("x", 2<<20))
	_, err = column.(*file.ByteArrayColumnChunkWriter).WriteBatch(slices.Repeat([]parquet.ByteArray{long}, 512), nil, nil)
	Expect(errors.Join(err, out.Close())).To(Succeed())
	return content.Bytes()
})
