name: adjoint-dsmc
