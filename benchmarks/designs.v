// Further pairs of datapaths. `bad` is true where the two differ.

module times #(parameter W = 8) (input [W-1:0] a, b, output [2*W-1:0] p);
  assign p = a * b;
endmodule

// Radix-4 Booth recoding of an unsigned operand.
module booth #(parameter W = 8) (input [W-1:0] a, b, output reg [2*W-1:0] p);
  wire [W+2:0] digits = {2'b0, a, 1'b0};
  reg [2*W-1:0] row;
  integer i;
  always @* begin
    p = 0;
    for (i = 0; i <= W; i = i + 2) begin
      row = digits[i] ^ digits[i+1] ? b : digits[i+1] ^ digits[i+2] ? b << 1 : 0;
      p = digits[i+2] ? p - (row << i) : p + (row << i);
    end
  end
endmodule

// One step of Karatsuba's method; W is even.
module karatsuba #(parameter W = 8) (input [W-1:0] a, b, output [2*W-1:0] p);
  localparam H = W / 2;
  wire [H:0] x = a[W-1:H] + a[H-1:0], y = b[W-1:H] + b[H-1:0];
  wire [W-1:0] high = a[W-1:H] * b[W-1:H], low = a[H-1:0] * b[H-1:0];
  wire [W+1:0] middle = x * y - high - low;
  assign p = {high, low} + (middle << H);
endmodule

// An accumulator that saturates.
module saturating #(parameter W = 11) (input [W-1:0] a, b, input [39:0] total, output bad);
  wire [2*W-1:0] p, q;
  times #(W) first (a, b, p);
  booth #(W) second (a, b, q);
  wire [40:0] sum = total + p;
  assign bad = (sum[40] ? ~40'b0 : sum[39:0]) != (q > ~total ? ~40'b0 : total + q);
endmodule

// The operands are zero but for one opcode in 2^32, so random inputs never reach the multipliers.
module gated #(parameter W = 10) (input [31:0] opcode, input [W-1:0] a, b, c, output bad);
  wire is_on = opcode == 32'h5a17c3e9;
  wire [W-1:0] x = is_on ? a ^ c : 0, y = is_on ? b : 0;
  wire [2*W-1:0] p, q;
  times #(W) first (x, y, p);
  karatsuba #(W) second (x, y, q);
  assign bad = p != q;
endmodule

// Horner's rule in fixed point: each multiplier feeds the next.
module horner #(parameter W = 10, N = 4) (input [N*W-1:0] xs, cs, input [W-1:0] start, output bad);
  wire [W-1:0] s[0:N], t[0:N];
  assign s[0] = start, t[0] = start;
  genvar i;
  for (i = 0; i < N; i = i + 1) begin : step
    wire [2*W-1:0] p, q;
    times #(W) first (s[i], xs[i*W +: W], p);
    booth #(W) second (xs[i*W +: W], t[i], q);
    assign s[i+1] = p[2*W-1:W] + cs[i*W +: W], t[i+1] = q[2*W-1:W] + cs[i*W +: W];
  end
  assign bad = s[N] != t[N];
endmodule

// Only the upper half of a product is used, so no narrow window leads up to the wide one.
module rounded #(parameter W = 14) (input [W-1:0] a, b, input [39:0] total, output bad);
  wire [2*W-1:0] p, q;
  times #(W) first (a, b, p);
  karatsuba #(W) second (b, a, q);
  wire [39:0] x = total + p[2*W-1:W], y = total + q[2*W-1:W];
  assign bad = x != y;
endmodule

// A complex product.
module complex #(parameter W = 10) (input [W-1:0] a, b, c, d, input [2*W-1:0] re, im, output bad);
  wire [2*W-1:0] p[0:3], q[0:3];
  times #(W) ac (a, c, p[0]), bd (b, d, p[1]), ad (a, d, p[2]), bc (b, c, p[3]);
  karatsuba #(W) ca (c, a, q[0]), db (d, b, q[1]), da (d, a, q[2]), cb (c, b, q[3]);
  wire [2*W-1:0] x = re + p[0] - p[1], y = im + p[2] + p[3];
  wire [2*W-1:0] u = re + q[0] - q[1], v = im + q[2] + q[3];
  assign bad = {x, y} != {u, v};
endmodule
