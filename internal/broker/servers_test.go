package broker_test

import (
	"crypto/x509"
	"encoding/pem"
	"fmt"
	"net"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/redis/go-redis/v9"

	"github.com/boardcast/boardcast/internal/testenv"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func writeFile(t *testing.T, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "file")
	check(t, os.WriteFile(path, content, 0o600))
	return path
}

func admin(t *testing.T, addr string) *redis.Client {
	client := redis.NewClient(&redis.Options{Addr: addr})
	t.Cleanup(func() { _ = client.Close() })
	return client
}

// securedRedis serves TLS with net/http's test certificate, which no root vouches for.
func securedRedis(t *testing.T) string {
	donor := httptest.NewTLSServer(nil)
	donor.Close()
	pair := donor.TLS.Certificates[0]
	key, err := x509.MarshalPKCS8PrivateKey(pair.PrivateKey)
	check(t, err)
	port := strconv.Itoa(testenv.FreePort(t))
	testenv.Redis(t, "--requirepass", "open-sesame", "--tls-port", port, "--tls-auth-clients", "no",
		"--tls-cert-file", writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: pair.Certificate[0]})),
		"--tls-key-file", writeFile(t, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: key})))
	return "rediss://:open-sesame@127.0.0.1:" + port + "?skip_verify=true"
}

func sentinel(t *testing.T) string {
	program := testenv.Need(t, "redis-server")
	master, port := strings.Replace(testenv.Redis(t).Addr, ":", " ", 1), testenv.FreePort(t)
	config := writeFile(t, fmt.Appendf(nil, "bind 127.0.0.1\nport %d\nsentinel monitor main %s 1\n", port, master))
	testenv.Start(t, exec.Command(program, config, "--sentinel")).AwaitOutput("+monitor")
	return fmt.Sprintf("redis+sentinel://127.0.0.1:%d?master_name=main", port)
}

// cluster starts two shards.
func cluster(t *testing.T) string {
	var addrs, buses [2]string
	for i := range addrs {
		buses[i] = strconv.Itoa(testenv.FreePort(t))
		addrs[i] = testenv.Redis(t, "--cluster-enabled", "yes", "--cluster-port", buses[i]).Addr
		check(t, admin(t, addrs[i]).ClusterAddSlotsRange(t.Context(), i*8192, i*8192+8191).Err())
	}
	host, port, err := net.SplitHostPort(addrs[1])
	check(t, err)
	check(t, admin(t, addrs[0]).Do(t.Context(), "cluster", "meet", host, port, buses[1]).Err())
	for _, addr := range addrs {
		shard := admin(t, addr)
		testenv.Eventually(t, "the cluster forms", func() bool {
			return strings.Contains(shard.ClusterInfo(t.Context()).Val(), "cluster_state:ok")
		})
	}
	return "redis+cluster://" + addrs[0] + "?addr=" + addrs[1]
}
