package servers

import (
	"bytes"
	"cmp"
	"context"
	"crypto/hmac"
	"crypto/sha256"
	"database/sql"
	"encoding/base64"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"syscall"
	"time"

	"golang.org/x/crypto/bcrypt"

	"github.com/spotcheck-dev/spotcheck/internal/provider"
)

// NoTrino says why a test is skipped.
const NoTrino = "Trino is not installed: run hack/trino.sh"

// Installed returns the path of a file in a conda environment that a script in hack installed, or "" if the file is missing.
func Installed(name, file string) string {
	home, _ := os.UserHomeDir()
	installed := filepath.Join(cmp.Or(os.Getenv("XDG_CACHE_HOME"), filepath.Join(home, ".cache")), "spotcheck", name, file)
	if _, err := os.Stat(installed); err != nil {
		return ""
	}
	return installed
}

// TrinoEnvironment is the conda environment that has Trino. It is empty if there is none.
func TrinoEnvironment() string { return cmp.Or(os.Getenv("SPOTCHECK_TRINO"), Installed("trino", "")) }

// Trino is a running cluster with the catalogs iceberg and hive, each with the schema shop.
type Trino struct {
	// Config logs in by name alone, with no TLS. Secure logs in by password, and Token is a token for the same address.
	Config, Secure provider.Config
	Token          string
	// Coordinator and Workers are nil if the cluster belongs to another process.
	Coordinator *Process   `json:"-"`
	Workers     []*Process `json:"-"`
}

// TrinoOptions are zero for a single node that starts quickly.
type TrinoOptions struct {
	Workers int
	// Fast turns on Java's optimizing compiler, as in production. It saves time only in a long run.
	Fast bool
}

// QueuedUser is a user of Trino whose statements never leave the queue.
const QueuedUser = "queued"

const resourceGroups = `{"rootGroups": [
	{"name": "stuck", "softMemoryLimit": "100%", "hardConcurrencyLimit": 0, "maxQueued": 1000},
	{"name": "all", "softMemoryLimit": "100%", "hardConcurrencyLimit": 1000, "maxQueued": 1000}
], "selectors": [{"user": "` + QueuedUser + `", "group": "stuck"}, {"group": "all"}]}`

// sharedTrino is the environment variable through which test/servers/withtrino passes its cluster on.
const sharedTrino = "SPOTCHECK_SHARED_TRINO"

// Share makes StartTrino return this cluster in the processes that this one starts from now on.
func (c *Trino) Share(t T) {
	encoded, err := json.Marshal(c)
	Must(t, err)
	Must(t, os.Setenv(sharedTrino, string(encoded)))
}

// StartTrino starts a cluster whose time zone is far from UTC. The coordinator does no work itself if it has workers.
// With zero options, it returns the cluster that a parent process shares, if there is one.
func StartTrino(t T, o TrinoOptions) *Trino {
	t.Helper()
	if encoded := os.Getenv(sharedTrino); encoded != "" && o == (TrinoOptions{}) {
		shared := &Trino{}
		Must(t, json.Unmarshal([]byte(encoded), shared))
		return shared
	}
	dir, address, secureAddress := TempDir(t), FreeAddress(t), FreeAddress(t)
	certFile, keyFile, ca := Certificate(t, dir)
	cluster := &Trino{
		Config: provider.Config{Engine: provider.Trino, Address: address, Database: "iceberg.shop", TLS: provider.Disable, Username: "spotcheck"},
		Token:  signedToken("spotcheck"),
	}
	cluster.Secure = cluster.Config
	cluster.Secure.Address, cluster.Secure.TLS, cluster.Secure.CA, cluster.Secure.Password = secureAddress, provider.VerifyFull, ca, Password

	hashed, err := bcrypt.GenerateFromPassword([]byte(Password), 8)
	Must(t, err)
	writeFiles(t, dir, map[string]string{
		"server.pem": read(t, keyFile) + read(t, certFile), "passwords": "spotcheck:" + strings.Replace(string(hashed), "$2a$", "$2y$", 1),
		"token.key": base64.StdEncoding.EncodeToString(tokenKey), "groups.json": resourceGroups,
	})
	Must(t, os.Mkdir(filepath.Join(dir, "plugins"), 0o700))
	for _, plugin := range []string{"iceberg", "hive", "password-authenticators", "resource-group-managers"} {
		Must(t, os.Symlink(filepath.Join(TrinoEnvironment(), "opt/trino-server/plugin", plugin), filepath.Join(dir, "plugins", plugin)))
	}
	_, securePort, _ := net.SplitHostPort(secureAddress)
	cluster.Coordinator = trinoNode(t, o, dir, address, address, fmt.Sprintf(`coordinator=true
node-scheduler.include-coordinator=%t
http-server.https.enabled=true
http-server.https.port=%s
http-server.https.keystore.path=%s/server.pem
http-server.authentication.type=PASSWORD,JWT
http-server.authentication.jwt.key-file=%[3]s/token.key
http-server.authentication.allow-insecure-over-http=true
query.max-history=20
query.min-expire-age=30s
query.remote-task.max-error-duration=10s
`, o.Workers == 0, securePort, dir))
	for range o.Workers {
		cluster.Workers = append(cluster.Workers, trinoNode(t, o, dir, FreeAddress(t), address, "coordinator=false\n"))
	}
	for _, node := range append([]*Process{cluster.Coordinator}, cluster.Workers...) {
		node.Start(t)
	}
	cluster.AwaitNodes(t, 1+o.Workers)
	cluster.Exec(t, "CREATE SCHEMA iceberg.shop")
	cluster.Exec(t, "CREATE SCHEMA hive.shop")
	return cluster
}

func trinoNode(t T, o TrinoOptions, shared, address, coordinator, config string) *Process {
	dir, environment := TempDir(t), TrinoEnvironment()
	_, port, _ := net.SplitHostPort(address)
	writeFiles(t, dir, map[string]string{
		"etc/config.properties": config + "http-server.http.port=" + port + "\ndiscovery.uri=http://" + coordinator +
			"\ninternal-communication.shared-secret=" + Password + "\nhttp-server.log.enabled=false\ntask.info.max-age=1m\nplugin.dir=" +
			shared + "/plugins\n",
		"etc/password-authenticator.properties": "password-authenticator.name=file\nfile.password-file=" + shared + "/passwords\n",
		"etc/resource-groups.properties": "resource-groups.configuration-manager=file\n" +
			"resource-groups.config-file=" + shared + "/groups.json\n",
		"etc/catalog/iceberg.properties": "connector.name=iceberg\niceberg.catalog.type=TESTING_FILE_METASTORE\n" +
			"hive.metastore.catalog.dir=file://" + shared + "/iceberg\n",
		"etc/catalog/hive.properties": "connector.name=hive\nhive.metastore=file\nhive.security=allow-all\n" +
			"hive.metastore.catalog.dir=file://" + shared + "/hive\n",
	})
	// Java is started directly, without Trino's launcher, so that signals reach it.
	p := &Process{Log: filepath.Join(dir, "log"), Dir: dir, Command: []string{
		filepath.Join(environment, "bin/java"), "-cp", filepath.Join(environment, "opt/trino-server/lib/*"), "-Xmx4G", "-XX:+UseG1GC",
		"-Djdk.attach.allowAttachSelf=true", "-Dfile.encoding=UTF-8", "-Duser.timezone=Pacific/Marquesas", "-XX:ReservedCodeCacheSize=256M",
		"-Dconfig=etc/config.properties", "-Dnode.environment=test", "-Dnode.id=node" + port, "-Dnode.bind-ip=127.0.0.1",
		"-Dnode.internal-address=127.0.0.1",
	}}
	if !o.Fast {
		p.Command = append(p.Command, "-XX:TieredStopAtLevel=1")
	}
	p.Command = append(p.Command, "io.trino.server.TrinoServer")
	p.Ready = func() error {
		response, err := http.Get("http://" + address + "/v1/info")
		if err != nil {
			return err
		}
		defer response.Body.Close()
		if info, _ := io.ReadAll(response.Body); !bytes.Contains(info, []byte(`"starting":false`)) {
			return errors.New("it is starting")
		}
		return nil
	}
	t.Cleanup(func() { p.Stop(syscall.SIGKILL) })
	return p
}

// AwaitNodes waits until the coordinator knows of this many nodes, itself included.
func (c *Trino) AwaitNodes(t T, nodes int) {
	t.Helper()
	const active = "SELECT count(*) FROM system.runtime.nodes WHERE state = 'active'"
	for deadline := time.Now().Add(3 * time.Minute); ; time.Sleep(time.Second) {
		found, err := c.try(active)
		if found == strconv.Itoa(nodes) {
			return
		}
		if time.Now().After(deadline) {
			t.Fatalf("Trino has %q nodes, and not %d: %v", found, nodes, err)
		}
	}
}

// Exec runs any statement, behind Spotcheck's back, and returns the first cell of its result.
func (c *Trino) Exec(t T, statement string) string {
	t.Helper()
	first, err := c.try(statement)
	Must(t, err)
	return first
}

func (c *Trino) try(statement string) (first string, err error) {
	db, err := sql.Open("trino", "http://admin@"+c.Config.Address+"?catalog=iceberg&schema=shop")
	if err != nil {
		return "", err
	}
	defer db.Close()
	if strings.HasPrefix(statement, "SELECT") {
		err = db.QueryRow(statement).Scan(&first)
	} else {
		_, err = db.Exec(statement)
	}
	return first, err
}

// StagedIn returns a login that loads tables through Parquet files in a folder.
func (c *Trino) StagedIn(folder string) provider.Config {
	staged := c.Config
	staged.Staging = provider.Staging{Database: "hive.shop", Location: "file://" + folder, Files: localFiles(folder)}
	return staged
}

type localFiles string

func (f localFiles) Write(_ context.Context, name string, content func(io.Writer) error) error {
	name = filepath.Join(string(f), name)
	if err := os.MkdirAll(filepath.Dir(name), 0o700); err != nil {
		return err
	}
	file, err := os.Create(name)
	if err != nil {
		return err
	}
	return errors.Join(content(file), file.Close())
}

func (f localFiles) Remove(_ context.Context, prefix string) error {
	folders, err := filepath.Glob(filepath.Join(string(f), prefix+"*"))
	for _, folder := range folders {
		err = errors.Join(err, os.RemoveAll(folder))
	}
	return err
}

var tokenKey = bytes.Repeat([]byte("a key for tokens"), 2)

// signedToken is a JSON Web Token for a user.
func signedToken(user string) string {
	encode := base64.RawURLEncoding.EncodeToString
	signed := encode([]byte(`{"alg":"HS256"}`)) + "." + encode([]byte(`{"sub":"`+user+`"}`))
	mac := hmac.New(sha256.New, tokenKey)
	mac.Write([]byte(signed))
	return signed + "." + encode(mac.Sum(nil))
}

func read(t T, name string) string {
	content, err := os.ReadFile(name)
	Must(t, err)
	return string(content)
}

func writeFiles(t T, dir string, files map[string]string) {
	for name, content := range files {
		Must(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o700))
		Must(t, os.WriteFile(filepath.Join(dir, name), []byte(content), 0o600))
	}
}
