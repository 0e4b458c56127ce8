vim.filetype.add({ extension = { kmc = 'kmc', fsa = 'kmc', cfsm = 'kmc' } })
