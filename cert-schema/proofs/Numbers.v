(** What the examples share: tables, and tactics that decide premises about constants. *)

From Zonocert Require Export Sums Soundness.

Definition table (rows : list (list R)) : matrix := fun i j => nth j (nth i rows []) 0.
Definition unit_bounds := [ {| normal := single 0 1; limit := 1 |}; {| normal := single 0 (-1); limit := 1 |} ].

Ltac evaluate := cbv - [Rplus Rminus Rmult Rdiv Ropp Rinv Rabs Rle Rlt IZR PI sin].

(** Decides a comparison of constants. *)
Ltac numbers :=
  evaluate; rewrite ?Rplus_0_l, ?Rplus_0_r;
  repeat match goal with |- context [Rabs ?r] =>
    lazymatch r with context [Rabs _] => fail | _ => idtac end;
    first [rewrite (Rabs_pos_eq r) by lra|rewrite (Rabs_left1 r) by lra]
  end; lra.

(** Cases on an index below 3, and on the members of a list. *)
Ltac each_index j := intros j; destruct j as [|[|[|j]]]; intros; try (cbn in *; lia).
Ltac each_member := let H := fresh in intros ? H; repeat (destruct H as [<-|H]); [..|destruct H].
