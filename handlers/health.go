package handlers

import (
	"context"
	"net/http"

	"github.com/gin-gonic/gin"
)

// MountHealth adds /healthz, which says that the process lives, and /readyz, which asks ready.
func (a *API) MountHealth(ready func(context.Context) error) {
	ok := gin.H{"status": "ok"}
	methods := []string{http.MethodGet, http.MethodHead}
	a.engine.Match(methods, "/healthz", func(c *gin.Context) { c.JSON(http.StatusOK, ok) })
	a.engine.Match(methods, "/readyz", func(c *gin.Context) {
		if err := ready(c.Request.Context()); err != nil {
			refuse(c, refusal(http.StatusServiceUnavailable, "not_ready", err.Error()))
			return
		}
		c.JSON(http.StatusOK, ok)
	})
}
