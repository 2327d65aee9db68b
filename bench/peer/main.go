// Command peer is what one would build instead of Boardcast: a small server on the centrifuge
// library, with the Redis broker and recovery on. Its handler updates a card, without row-level
// security, audit or a durable log, and then publishes an event of Boardcast's shape.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"log"
	"net"
	"net/http"
	_ "net/http/pprof"
	"os"
	"strings"
	"time"

	"github.com/centrifugal/centrifuge"
	"github.com/golang-jwt/jwt/v5"
	"github.com/jackc/pgx/v5/pgxpool"
)

func main() {
	addr := flag.String("addr", "127.0.0.1:0", "the address to listen at")
	tuned := flag.Bool("tuned", false, "pool write buffers, shrink read buffers and stacks, and batch without limit")
	delay := flag.Duration("write-delay", 0, "gather a socket's messages for this long, on a timer in place of a goroutine")
	flag.Parse()
	log.Fatal(serve(*addr, *tuned, *delay))
}

func serve(addr string, tuned bool, delay time.Duration) error {
	key, err := jwt.ParseRSAPublicKeyFromPEM([]byte(os.Getenv("CLERK_JWT_KEY")))
	if err != nil {
		return err
	}
	pool, err := pgxpool.New(context.Background(), os.Getenv("DATABASE_URL"))
	if err != nil {
		return err
	}

	var (
		config  centrifuge.Config
		sockets centrifuge.WebsocketConfig
		reply   = centrifuge.ConnectReply{ClientSideRefresh: true, WriteDelay: delay, WriteWithTimer: delay > 0}
	)
	if tuned {
		config.ClientQueueMaxSize = 4 << 20
		sockets = centrifuge.WebsocketConfig{
			ReadBufferSize: 512, UseWriteBufferPool: true, ProcessCommandsOffReadLoop: true, WriteTimeout: 10 * time.Second,
		}
		reply.MaxMessagesInFrame = -1
	}
	node, err := newNode(config, os.Getenv("REDIS_URL"))
	if err != nil {
		return err
	}
	tokens := &verifier{key: key, issuer: os.Getenv("CLERK_ISSUER")}
	handleSockets(node, tokens, reply)
	if err := node.Run(); err != nil {
		return err
	}

	http.Handle("/ws", centrifuge.NewWebsocketHandler(node, sockets))
	http.Handle("PATCH /api/v1/cards/{id}", &cards{pool: pool, node: node, tokens: tokens})
	listener, err := net.Listen("tcp", addr)
	if err != nil {
		return err
	}
	fmt.Printf("The peer is serving at http://%s\n", listener.Addr())
	return http.Serve(listener, nil)
}

func newNode(config centrifuge.Config, redisURL string) (*centrifuge.Node, error) {
	node, err := centrifuge.New(config)
	if err != nil {
		return nil, err
	}
	shard, err := centrifuge.NewRedisShard(node, centrifuge.RedisShardConfig{Address: redisURL})
	if err != nil {
		return nil, err
	}
	broker, err := centrifuge.NewRedisBroker(node, centrifuge.RedisBrokerConfig{Shards: []*centrifuge.RedisShard{shard}})
	if err != nil {
		return nil, err
	}
	node.SetBroker(broker)
	return node, nil
}

type orgKey struct{}

// handleSockets authorises a subscription from the token alone, with no query.
func handleSockets(node *centrifuge.Node, tokens *verifier, settings centrifuge.ConnectReply) {
	node.OnConnecting(func(ctx context.Context, e centrifuge.ConnectEvent) (centrifuge.ConnectReply, error) {
		who, err := tokens.verify(e.Token)
		if errors.Is(err, jwt.ErrTokenExpired) {
			return settings, centrifuge.ErrorTokenExpired
		} else if err != nil {
			return settings, centrifuge.DisconnectInvalidToken
		}
		reply := settings
		reply.Context = context.WithValue(ctx, orgKey{}, who.Org.ID)
		reply.Credentials = &centrifuge.Credentials{UserID: who.Subject, ExpireAt: who.ExpiresAt.Unix()}
		return reply, nil
	})
	node.OnConnect(func(client *centrifuge.Client) {
		org, _ := client.Context().Value(orgKey{}).(string)
		client.OnSubscribe(func(e centrifuge.SubscribeEvent, answer centrifuge.SubscribeCallback) {
			if !strings.HasPrefix(e.Channel, "org:"+org+":") {
				answer(centrifuge.SubscribeReply{}, centrifuge.ErrorPermissionDenied)
				return
			}
			answer(centrifuge.SubscribeReply{Options: centrifuge.SubscribeOptions{EnableRecovery: true}}, nil)
		})
		client.OnRefresh(func(e centrifuge.RefreshEvent, answer centrifuge.RefreshCallback) {
			who, err := tokens.verify(e.Token)
			if err != nil || who.Subject != client.UserID() || who.Org.ID != org {
				answer(centrifuge.RefreshReply{}, centrifuge.DisconnectInvalidToken)
				return
			}
			answer(centrifuge.RefreshReply{ExpireAt: who.ExpiresAt.Unix()}, nil)
		})
	})
}
