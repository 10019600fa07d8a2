-- The configuration that `vim.lsp.enable("loopbound")` reads.

---@type vim.lsp.Config
return {
  cmd = { "loopbound", "server" },
  filetypes = { "c", "cpp" },
  -- Neovim takes every `.h` file for C++.
  root_dir = function(buffer, attach)
    if vim.bo[buffer].filetype == "c" or vim.endswith(vim.api.nvim_buf_get_name(buffer), ".h") then
      attach(vim.fs.root(buffer, { "loopbound.toml", "compile_commands.json", "compile_flags.txt", ".git" }))
    end
  end,
  -- Neovim pulls diagnostics only for the buffer that changed, but an edit of a header or a callee reaches others.
  before_init = function(params)
    params.capabilities.textDocument.diagnostic = nil
  end,
}
