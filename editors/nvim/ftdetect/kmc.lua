-- Racket's plugins have the file type `scribble`.
vim.filetype.add({
  extension = {
    kmc = 'kmc',
    fsa = 'kmc',
    cfsm = 'kmc',
    scr = 'scribble-protocol',
    nuscr = 'scribble-protocol',
  },
})
