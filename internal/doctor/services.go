package doctor

import (
	"context"
	"crypto/rand"
	"crypto/x509"
	"encoding/base64"
	"errors"
	"fmt"
	"log/slog"
	"slices"
	"strings"
	"sync"

	"github.com/clerk/clerk-sdk-go/v2"
	"github.com/clerk/clerk-sdk-go/v2/jwks"

	"github.com/boardcast/boardcast/internal/broker"
	"github.com/boardcast/boardcast/internal/config"
	"github.com/boardcast/boardcast/internal/feed"
	"github.com/boardcast/boardcast/internal/mail"
	"github.com/boardcast/boardcast/internal/openid"
	"github.com/boardcast/boardcast/internal/storage"
)

// services checks what lies outside Postgres, through the clients that a node uses.
type services struct{ config.Serve }

func (s services) checkRedis(ctx context.Context) (string, error) {
	if s.RedisURL == "" {
		return "", skip("REDIS_URL is not set: run one node only")
	}
	if err := echoThroughRedis(ctx, s.RedisURL); err != nil {
		return "", fault{err, "Check the address and password in REDIS_URL, and that its user may publish and subscribe on boardcast:*."}
	}
	return "a published message came back", nil
}

func echoThroughRedis(ctx context.Context, url string) error {
	redis, err := broker.NewRedis(url, slog.New(slog.DiscardHandler))
	if err != nil {
		return err
	}
	channel := "doctor:" + rand.Text()
	publish := func() error { return redis.PublishEvents(ctx, []feed.Batch{{Channel: channel}}) }
	// Tried before the broker runs, which would put "out of reach" in place of the cause.
	err = publish()

	ear := &ear{listening: make(chan struct{}, 1), heard: make(chan struct{}, 1)}
	defer redis.Listen(channel, ear)()
	ctx, cancel := context.WithCancel(ctx)
	var running sync.WaitGroup
	running.Go(func() { redis.Run(ctx) })
	defer running.Wait()
	defer cancel()
	for err == nil {
		select {
		case <-ear.listening:
			err = publish()
		case <-ear.heard:
			return nil
		case <-ctx.Done():
			return errors.New("a message was published, but a subscriber never got it")
		}
	}
	return err
}

// ear turns a broker's calls into signals.
type ear struct{ listening, heard chan struct{} }

func (e *ear) Listening()        { signal(e.listening) }
func (e *ear) Hear(feed.Message) { signal(e.heard) }

func signal(c chan struct{}) {
	select {
	case c <- struct{}{}:
	default:
	}
}

func (s services) checkStorage(ctx context.Context) (string, error) {
	if s.StorageURL == "" {
		return "", skip("STORAGE_URL is not set: attachments stay in a folder of each node's own")
	}
	files, err := storage.Open(s.StorageURL, "")
	if err == nil {
		err = files.Check(ctx)
	}
	if err != nil {
		return "", fault{err, "Point STORAGE_URL at a folder that this user can write, or at a bucket that exists and whose key may put, get, list and delete."}
	}
	return fmt.Sprintf("wrote, read and removed a file in %s", files), nil
}

func (s services) checkMail(ctx context.Context) (string, error) {
	if s.SMTPURL == "" {
		return "", skip("SMTP_URL is not set: no mail is sent")
	}
	sender, err := mail.NewSender(s.SMTPURL, s.MailFrom)
	if err == nil {
		err = sender.Check(ctx)
	}
	if err != nil {
		return "", fault{err, "Check the host, port, user and password in SMTP_URL. Port 465 takes smtps://, and 587 smtp://."}
	}
	return "the server admits us; no mail was sent", nil
}

func (s services) checkSignIn(ctx context.Context) (string, error) {
	if s.Clerk != nil {
		return checkClerk(ctx, s.Clerk)
	}
	provider, err := openid.New(openid.Config{Issuer: s.OIDC.Issuer, ClientID: s.OIDC.ClientID, Secret: s.Secret})
	if err == nil {
		err = provider.Check(ctx)
	}
	if err != nil {
		return "", fault{err, "Set OIDC_ISSUER to the exact issuer in the provider's /.well-known/openid-configuration."}
	}
	return "the OpenID provider answers as " + s.OIDC.Issuer, nil
}

func checkClerk(ctx context.Context, cfg *config.Clerk) (string, error) {
	if cfg.SecretKey == "" {
		return "Clerk's tokens are verified offline; without CLERK_SECRET_KEY the key cannot be compared with Clerk's", nil
	}
	backend := clerk.BackendConfig{Key: &cfg.SecretKey}
	if cfg.APIURL != "" {
		backend.URL = &cfg.APIURL
	}
	set, err := jwks.NewClient(&clerk.ClientConfig{BackendConfig: backend}).Get(ctx, &jwks.GetParams{})
	if err == nil && len(set.Keys) == 0 {
		err = errors.New("the answer holds none")
	}
	if err != nil {
		return "", fault{fmt.Errorf("fetch Clerk's signing keys: %w", err), "Check CLERK_SECRET_KEY, and that this machine can reach Clerk's API."}
	}
	if cfg.JWTKey != "" && !slices.ContainsFunc(set.Keys, func(key *clerk.JSONWebKey) bool { return pemHolds(cfg.JWTKey, key) }) {
		return "", fault{errors.New("CLERK_JWT_KEY is not among the keys that Clerk signs with"),
			"Copy the instance's present public key, or unset CLERK_JWT_KEY to follow Clerk's keys as they change."}
	}
	if cfg.WebhookSecret == "" {
		return "Clerk gave its signing keys; without CLERK_WEBHOOK_SIGNING_SECRET, removals there are not heard of", nil
	}
	return "Clerk gave its signing keys", nil
}

// pemHolds allows for the ways in which environment files mangle line breaks.
func pemHolds(pem string, key *clerk.JSONWebKey) bool {
	if key == nil {
		return false
	}
	der, err := x509.MarshalPKIXPublicKey(key.Key)
	unbroken := strings.Join(strings.Fields(strings.NewReplacer(`\n`, "", `\r`, "").Replace(pem)), "")
	return err == nil && strings.Contains(unbroken, base64.StdEncoding.EncodeToString(der))
}
