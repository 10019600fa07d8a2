;;; loopbound.el --- Loop bounds for C  -*- lexical-binding: t -*-

;;; Commentary:

;; Not tested in Emacs.  Eglot runs one server a buffer, so there loopbound takes the place of clangd.
;; lsp-mode runs it as an add-on; set `lsp-inlay-hint-enable' to see the bounds.

;;; Code:

(with-eval-after-load 'eglot
  (add-to-list 'eglot-server-programs '((c-mode c-ts-mode) . ("loopbound" "server"))))

(with-eval-after-load 'lsp-mode
  (lsp-register-client
   (make-lsp-client :new-connection (lsp-stdio-connection '("loopbound" "server"))
                    :activation-fn (lsp-activate-on "c")
                    :add-on? t
                    :server-id 'loopbound)))

(provide 'loopbound)
;;; loopbound.el ends here
